//! The binary's allocator. It keeps freed memory and asks for huge pages, and page faults are much of a large run.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
