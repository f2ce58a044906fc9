//! How much memory the process holds, and how much it may.

use std::path::Path;

/// The bytes that the process holds in memory.
pub(crate) fn resident() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

/// A share of what the machine, the control groups and the resource limits allow.
pub(crate) fn default_limit() -> u64 {
    limit_from(&|path| std::fs::read_to_string(path).ok())
}

type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn limit_from(read: ReadFile<'_>) -> u64 {
    let field = |path: &str, label: &str| {
        read(Path::new(path))?
            .lines()
            .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
    };
    let machine = field("/proc/meminfo", "MemTotal:").map(|kilobytes: u64| kilobytes << 10);
    let physical = machine.into_iter().chain(control_group_limit(read)).map(|bytes| bytes / 5 * 4);
    // These count addresses, and a growing array has up to twice as many of those as it has bytes in use.
    let addresses = ["Max address space", "Max data size"].map(|label| field("/proc/self/limits", label));
    physical.chain(addresses.into_iter().flatten().map(|bytes| bytes / 2)).min().unwrap_or(u64::MAX)
}

/// The least limit of the process's groups and their ancestors, in either version of the interface.
fn control_group_limit(read: ReadFile<'_>) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let limit = |group: &Path| read(&Path::new(root).join(group).join(file))?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(limit).min()
    };
    read(Path::new("/proc/self/cgroup"))?.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(files: &[(&str, &str)]) -> u64 {
        let machine = [("/proc/meminfo", "MemTotal:  1000 kB\nMemFree: 1 kB\n")];
        limit_from(&|path| {
            files.iter().chain(&machine).find(|file| Path::new(file.0) == path).map(|file| file.1.into())
        })
    }

    #[test]
    fn the_tightest_bound_sets_the_default() {
        assert_eq!(limit_from(&|_| None), u64::MAX);
        assert_eq!(limit(&[]), 819_200);
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  5000  unlimited  bytes\n";
        assert_eq!(limit(&[("/proc/self/limits", limits)]), 2500);
    }

    #[test]
    fn an_ancestor_group_counts() {
        let unified = [
            ("/proc/self/cgroup", "0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/memory.max", "max\n"),
            ("/sys/fs/cgroup/a/memory.max", "1000\n"),
        ];
        assert_eq!(limit(&unified), 800);
        let container = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/hidden\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "500"),
        ];
        assert_eq!(limit(&container), 400);
    }
}
