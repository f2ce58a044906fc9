//! Runs that several workers share, in one process or on several hosts.

mod identity;
mod printing;
mod results;
mod share;

pub use results::ClusterSummary;

use crate::{Error, ErrorKind, Goal, Options, Program};
use rayon::ThreadPoolBuilder;
use share::Member;
use std::time::Duration;
use templog_cluster::{Breakdown, Hosts, Link};
use templog_limits::Budget;

/// Each pair of workers has a channel, so many more than this only get in each other's way.
const MAX_LOCAL_WORKERS: usize = 64;

const DEFAULT_PEER_TIMEOUT: Duration = Duration::from_secs(30);

/// A shorter wait than this would mistake a busy process for a lost one.
const LEAST_PEER_TIMEOUT: Duration = Duration::from_secs(1);

/// Workers that each hold a share of a model. It needs the feature `cluster`.
///
/// Every process makes the same call, with the same program, tables and [`Options`], which must have a horizon. Process
/// 0 gets the result, and the others `None`. If one fails or is lost, the call fails in all.
///
/// The connections have no authentication or encryption, and belong on a trusted network.
///
/// ```
/// use templog::{Cluster, Options, Program};
///
/// let program = Program::parse("always arc(a, b). at(a). next at(Y) :- at(X), arc(X, Y). #show at/1.")?;
/// let model = Cluster::local().run(&program, &Options::new().horizon(9))?;
/// assert_eq!(model.unwrap().to_string(), "at(a) @ 0.\nat(b) @ 1.\n");
/// # Ok::<(), templog::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Cluster {
    hosts: Option<Hosts>,
}

/// What every process of a cluster is asked.
#[derive(Clone, Copy)]
struct Task<'a> {
    program: &'a Program,
    goal: Option<&'a Goal>,
    options: &'a Options,
    /// What becomes of the shares.
    ending: &'a str,
}

impl Cluster {
    /// Workers in this process, one for each of its [threads](crate::Limits::threads), up to 64.
    pub fn local() -> Self {
        Self { hosts: None }
    }

    /// A process at each `HOST:PORT` of `addresses`. This is the one at position `process`, and listens only there.
    pub fn hosts(addresses: impl IntoIterator<Item = impl Into<String>>, process: usize) -> Self {
        let addresses = addresses.into_iter().map(Into::into).collect();
        Self { hosts: Some(Hosts { addresses, process, timeout: DEFAULT_PEER_TIMEOUT }) }
    }

    /// Gives up on a process that has not connected, or has been silent, for this long: 30 s by default, 1 s at least.
    pub fn peer_timeout(self, timeout: Duration) -> Self {
        Self { hosts: self.hosts.map(|hosts| Hosts { timeout: timeout.max(LEAST_PEER_TIMEOUT), ..hosts }) }
    }

    /// Lets every worker evaluate its share and `end` it. Only worker 0 may end with a result.
    fn perform<T: Send>(
        &self,
        task: Task<'_>,
        end: impl Fn(Member<'_>) -> Result<Option<T>, Error> + Sync,
    ) -> Result<Option<T>, Error> {
        if task.options.horizon.is_none() {
            let error = Error::new(ErrorKind::Invalid, "the cluster engine cannot distribute an infinite model");
            return Err(error.help("give --horizon, or use the default engine"));
        }
        task.options.limits.enforce(|budget| {
            let work = |link: &Link| {
                let result = end(Member::evaluate(task, link, budget)?)?;
                link.finish().map_err(|stop| Error::stopped(stop, None, &task.program.sources))?;
                Ok(result)
            };
            match &self.hosts {
                Some(hosts) => on_hosts(hosts, task, budget, work),
                None => on_threads(budget, work),
            }
        })
    }
}

fn on_hosts<T>(
    hosts: &Hosts,
    task: Task<'_>,
    budget: &Budget,
    work: impl FnOnce(&Link) -> Result<T, Error>,
) -> Result<T, Error> {
    let stopped = |stop| Error::stopped(stop, None, &task.program.sources);
    let link = Link::connect(hosts, &task.identity()?, budget)
        .map_err(|why| budget.check().map_or_else(stopped, |()| broken(why)))?;
    task.compare_tables(hosts, &link, budget).and_then(|()| work(&link)).map_err(|error| match link.breakdown() {
        Some(why) if error.kind() == ErrorKind::Interrupted => broken(why),
        _ => {
            link.abort(news_of(&error, &hosts.name(hosts.process)));
            error
        }
    })
}

fn on_threads<T: Send>(
    budget: &Budget,
    work: impl Fn(&Link) -> Result<Option<T>, Error> + Sync,
) -> Result<Option<T>, Error> {
    let unstarted = |cause: &dyn std::fmt::Display| {
        Error::new(ErrorKind::Limit, format!("the threads could not start: {cause}")).help("lower --threads")
    };
    // A worker blocks its thread while it waits, so workers that shared a pool could wait for each other's tasks.
    let pool = || ThreadPoolBuilder::new().num_threads(1).stack_size(crate::limits::STACK_BYTES).build();
    let serve = |link: Link| pool().map_err(|cause| unstarted(&cause))?.install(|| work(&link));
    let links = Link::local(rayon::current_num_threads().min(MAX_LOCAL_WORKERS), budget).map_err(broken)?;
    let results: Vec<_> = std::thread::scope(|scope| {
        let start = |link| std::thread::Builder::new().spawn_scoped(scope, move || serve(link));
        let threads: Vec<_> = links.into_iter().map(start).collect();
        let join = |thread: std::thread::ScopedJoinHandle<'_, _>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().map(|thread| thread.map_err(|cause| unstarted(&cause)).and_then(join)).collect()
    });
    // One worker's failure interrupts the others.
    let rank = |result: &Result<_, Error>| {
        result.as_ref().map_or_else(|error| u8::from(error.kind() == ErrorKind::Interrupted), |_| 2)
    };
    results.into_iter().min_by_key(rank).unwrap_or(Ok(None))
}

/// What to tell the other processes of an `error` in this one.
fn news_of(error: &Error, process: &str) -> Breakdown {
    Breakdown {
        message: format!("{process} failed: {}", error.diagnostic().message()),
        help: Some("see what it printed".into()),
        is_invalid: matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Io),
    }
}

fn broken(why: Breakdown) -> Error {
    let error = Error::new(if why.is_invalid { ErrorKind::Invalid } else { ErrorKind::Limit }, why.message);
    why.help.into_iter().fold(error, Error::help)
}
