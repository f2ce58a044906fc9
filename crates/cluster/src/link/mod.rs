//! A worker's end of the exchange: send parcels, and then wait until timely knows that everyone's have arrived.

mod courier;
mod handshake;
mod socket;

pub use handshake::Hosts;

use courier::{Courier, Order};
use serde::{Deserialize, Serialize};
use socket::Socket;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;
use templog_limits::{Budget, Stop};
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{Allocator, Hooks};

/// How often a thread that waits looks for a reason to give up.
const POLL: Duration = Duration::from_millis(50);

/// How many parcels may wait for the courier.
const BACKLOG: usize = 8;

/// Why the workers cannot go on together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Breakdown {
    /// What happened, and to which process.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// Whether the program, its data or the flags are at fault, rather than a limit or the network.
    pub is_invalid: bool,
}

impl Breakdown {
    fn invalid(message: String, help: &str) -> Self {
        Self { is_invalid: true, ..Self::lost(message, help) }
    }

    fn lost(message: String, help: &str) -> Self {
        Self { message, help: Some(help.into()), is_invalid: false }
    }

    fn unstarted(cause: std::io::Error) -> Self {
        Self::lost(format!("the threads could not start: {cause}"), "lower --threads")
    }
}

/// What a worker shares with the threads that serve it.
struct Status {
    breakdown: OnceLock<Breakdown>,
    budget: Budget,
    sent: AtomicU64,
}

impl Status {
    fn new(budget: &Budget) -> Arc<Self> {
        Arc::new(Self { breakdown: OnceLock::new(), budget: budget.clone(), sent: AtomicU64::new(0) })
    }

    /// Stops the worker, whatever it is computing. The first reason stands.
    fn break_down(&self, why: Breakdown) {
        self.breakdown.get_or_init(|| why);
        self.budget.stop(Stop::Cancelled);
    }
}

/// One worker's connection to all. Once another fails or is lost, the budget stops and [`Self::breakdown`] says why.
pub struct Link {
    index: usize,
    count: usize,
    orders: SyncSender<Order>,
    deliveries: Mutex<Receiver<Vec<Vec<u8>>>>,
    courier: Option<JoinHandle<()>>,
    status: Arc<Status>,
}

impl Link {
    /// The links of `count` workers in this process.
    pub fn local(count: usize, budget: &Budget) -> Result<Vec<Self>, Breakdown> {
        let builders = ProcessBuilder::new_typed_vector(count, Hooks::default().refill, None).into_iter().enumerate();
        let start = |(index, builder): (usize, ProcessBuilder)| {
            Self::start((index, count), None, Status::new(budget), || (Allocator::Process(builder.build()), ()))
        };
        builders.map(start).collect()
    }

    /// Meets the other processes, each of which must have the same digest for each named part of `identity`.
    pub fn connect(hosts: &Hosts, identity: &[(&str, u64)], budget: &Budget) -> Result<Self, Breakdown> {
        let status = Status::new(budget);
        let streams = hosts.meet(identity, budget)?.into_iter().enumerate();
        let sockets = streams.map(|(peer, stream)| stream.map(|stream| Socket::new(stream, hosts, peer, &status)));
        let sockets = sockets.map(Option::transpose).collect::<Result<_, _>>().map_err(Breakdown::unstarted)?;
        let mut hooks = Hooks::default();
        // Timely would otherwise keep every buffer that the largest exchange needed.
        hooks.refill.limit = Some(1);
        let inner = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let (mut builders, threads) = initialize_networking_from_sockets(inner, sockets, hosts.process, 1, hooks)
            .map_err(Breakdown::unstarted)?;
        let build = move || (Allocator::Tcp(builders.remove(0).build()), threads);
        Self::start((hosts.process, hosts.addresses.len()), Some(hosts.timeout), status, build)
    }

    fn start<Threads>(
        (index, count): (usize, usize),
        timeout: Option<Duration>,
        status: Arc<Status>,
        build: impl FnOnce() -> (Allocator, Threads) + Send + 'static,
    ) -> Result<Self, Breakdown> {
        let (orders, ordered) = mpsc::sync_channel(BACKLOG);
        let (delivered, deliveries) = mpsc::channel();
        let shared = Arc::clone(&status);
        let serve = move || {
            let (allocator, _joined_on_drop) = build();
            Courier::new(allocator, timeout, shared).serve(ordered, delivered);
        };
        let courier = std::thread::Builder::new().name("courier".into()).spawn(serve).map_err(Breakdown::unstarted)?;
        Ok(Self { index, count, orders, deliveries: Mutex::new(deliveries), courier: Some(courier), status })
    }

    /// This worker's number, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The number of workers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// What has gone wrong elsewhere, if anything.
    pub fn breakdown(&self) -> Option<Breakdown> {
        self.status.breakdown.get().cloned()
    }

    /// Waits for every worker to finish, and hangs up.
    pub fn finish(&self) -> Result<(), Stop> {
        self.deliver()?;
        self.order(Order::Close);
        Ok(())
    }

    /// Ends every worker's run.
    pub fn abort(&self, why: Breakdown) {
        self.order(Order::Abort(why));
    }

    /// The bytes of the parcels that this worker has sent to others.
    pub(crate) fn sent(&self) -> u64 {
        self.status.sent.load(Relaxed)
    }

    pub(crate) fn send(&self, to: usize, parcel: Vec<u8>) {
        self.status.sent.fetch_add(if to == self.index { 0 } else { parcel.len() as u64 }, Relaxed);
        self.order(Order::Send(to, parcel));
    }

    /// Waits until every worker has called this, and gives what they sent here before they did.
    pub(crate) fn deliver(&self) -> Result<Vec<Vec<u8>>, Stop> {
        self.order(Order::Deliver);
        let deliveries = self.deliveries.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            match deliveries.recv_timeout(POLL) {
                Ok(parcels) => return Ok(parcels),
                Err(RecvTimeoutError::Timeout) => self.status.budget.check()?,
                Err(RecvTimeoutError::Disconnected) => return self.status.budget.check().and(Err(Stop::Cancelled)),
            }
        }
    }

    fn order(&self, order: Order) {
        // A courier that has left has stopped the budget, which the next delivery finds.
        if let (Ok(()), Some(courier)) = (self.orders.send(order), &self.courier) {
            courier.thread().unpark();
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        // This is ignored after `finish` or `abort`.
        self.abort(Breakdown::lost(format!("process {} ended early", self.index), "see what it printed"));
        let _ = self.courier.take().map(JoinHandle::join);
    }
}
