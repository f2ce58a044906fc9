//! The thread that runs a timely worker. It is not the one that computes, so it answers however long a step takes.
//!
//! There is one dataflow, which routes letters. Each exchange is one of its epochs.

use super::{Breakdown, POLL, Status};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};
use timely::communication::Allocator;
use timely::dataflow::operators::{Exchange, Inspect, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::worker::Worker;

/// The time between signs of life, which is well within the least timeout that another process may have.
const HEARTBEAT: Duration = Duration::from_millis(200);

/// Enough steps for a letter to pass every operator before the exchange.
const STEPS_TO_LEAVE: usize = 4;

pub(super) enum Order {
    Send(usize, Vec<u8>),
    /// Ends the epoch, and asks for its parcels.
    Deliver,
    Close,
    Abort(Breakdown),
}

#[derive(Clone, Serialize, Deserialize)]
enum Letter {
    Parcel {
        epoch: u64,
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    Heartbeat,
    Abort(Breakdown),
}

type Addressed = (u64, Letter);

pub(super) struct Courier {
    input: InputHandleVec<u64, Addressed>,
    probe: ProbeHandle<u64>,
    worker: Worker,
    /// By epoch, since another worker may be one ahead.
    inbox: Rc<RefCell<BTreeMap<u64, Vec<Vec<u8>>>>>,
    /// How long to wait for the others, if they are other processes.
    timeout: Option<Duration>,
    status: Arc<Status>,
}

impl Courier {
    pub fn new(allocator: Allocator, timeout: Option<Duration>, status: Arc<Status>) -> Self {
        // A worker without a clock spins instead of sleeping.
        let mut worker = Worker::new(timely::WorkerConfig::default(), allocator, Some(Instant::now()));
        let mut input = InputHandleVec::<u64, Addressed>::new();
        let probe = ProbeHandle::new();
        let inbox = Rc::new(RefCell::new(BTreeMap::<_, Vec<_>>::new()));
        let received = Rc::clone(&inbox);
        let told = Arc::clone(&status);
        let open = move |(_, letter): &Addressed| match letter {
            Letter::Parcel { epoch, bytes } => received.borrow_mut().entry(*epoch).or_default().push(bytes.clone()),
            Letter::Heartbeat => {}
            Letter::Abort(why) => told.break_down(why.clone()),
        };
        worker.dataflow(|scope| {
            // An exchange straight after the input would hold letters back until the epoch ends.
            let letters = input.to_stream(scope).inspect(|_| ());
            letters.exchange(|(to, _): &Addressed| *to).inspect(open).probe_with(&probe);
        });
        Self { input, probe, worker, inbox, timeout, status }
    }

    pub fn serve(mut self, orders: Receiver<Order>, deliveries: Sender<Vec<Vec<u8>>>) {
        let mut awaited = None;
        let mut last_beat = Instant::now();
        let why = loop {
            if let Some(why) = self.status.breakdown.get() {
                break why.clone();
            }
            let order = orders.try_recv().ok();
            let epoch = *self.input.time();
            let pause = if order.is_some() { Duration::ZERO } else { POLL };
            match order {
                Some(Order::Send(to, bytes)) => self.post(to, Letter::Parcel { epoch, bytes }),
                Some(Order::Deliver) => {
                    self.input.advance_to(epoch + 1);
                    awaited = Some(epoch);
                }
                Some(Order::Close) => return self.close(),
                Some(Order::Abort(why)) => break why,
                None => {}
            }
            if self.timeout.is_some() && last_beat.elapsed() >= HEARTBEAT {
                self.tell_others(&Letter::Heartbeat);
                last_beat = Instant::now();
            }
            self.worker.step_or_park(Some(pause));
            if let Some(epoch) = awaited.take_if(|epoch| !self.probe.less_equal(epoch)) {
                let _ = deliveries.send(self.inbox.borrow_mut().remove(&epoch).unwrap_or_default());
            }
        };
        // News from elsewhere is passed on too, since only this process may have lost its connection.
        self.tell_others(&Letter::Abort(why));
        for _ in 0..STEPS_TO_LEAVE {
            self.worker.step();
        }
    }

    fn post(&mut self, to: usize, letter: Letter) {
        self.input.send_batch(&mut vec![(to as u64, letter)]);
    }

    fn tell_others(&mut self, letter: &Letter) {
        let own = self.worker.index();
        (0..self.worker.peers()).filter(|&to| to != own).for_each(|to| self.post(to, letter.clone()));
    }

    /// Stays until the others have all the progress reports that they need.
    fn close(self) {
        let Self { input, mut worker, timeout, status, .. } = self;
        let started = Instant::now();
        drop(input);
        let may_wait = || status.breakdown.get().is_none() && timeout.is_none_or(|most| started.elapsed() < most);
        while may_wait() && worker.step_or_park(Some(POLL)) {}
    }
}
