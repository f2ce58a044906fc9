//! Opening the connections. Timely's own way waits for ever, prints on standard output, and asks no questions.

use super::{Breakdown, POLL};
use crate::digest;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};
use templog_limits::Budget;

/// What every version's greeting starts with. The process's number follows, and then a digest for each topic.
const MAGIC: u64 = u64::from_be_bytes(*b"templog\n");

/// Room for the topics, so that greetings have one length in every version.
const WORDS: usize = 16;

/// The longest that one address or one caller may keep a process from the others.
const ATTEMPT: Duration = Duration::from_secs(1);

/// How long a process that has refused another stays, so that those that are about to call learn why.
const LINGER: Duration = Duration::from_secs(2);

const RETRY: Duration = Duration::from_millis(5);

type Greeting = [[u8; 8]; WORDS];

/// The processes of a cluster.
#[derive(Clone, Debug)]
pub struct Hosts {
    /// Where each listens, as `HOST:PORT`.
    pub addresses: Vec<String>,
    /// The position of this one.
    pub process: usize,
    /// How long to wait for the others to connect, and later for a sign of life from each.
    pub timeout: Duration,
}

impl Hosts {
    /// What messages call a process.
    pub fn name(&self, process: usize) -> String {
        self.addresses.get(process).map_or(format!("process {process}"), |at| format!("process {process} ({at})"))
    }

    /// Why this process will not work with `peer`, when they differ in `topic`.
    pub fn refusal(&self, peer: usize, topic: &str) -> Breakdown {
        let message = format!("{} is refused: it and this process have different {topic}", self.name(peer));
        Breakdown::invalid(message, "give every process the same templog, program, tables and flags, but for --process")
    }

    /// A connection to each other process. Each calls those before it, and is called by those after it.
    pub(super) fn meet(&self, identity: &[(&str, u64)], budget: &Budget) -> Result<Vec<Option<TcpStream>>, Breakdown> {
        let resolved = self.resolve()?;
        let listener = TcpListener::bind(&*resolved[self.process]);
        let listener = listener.and_then(|bound| bound.set_nonblocking(true).map(|()| bound)).map_err(|cause| {
            let message = format!("{} cannot listen there: {cause}", self.name(self.process));
            Breakdown::invalid(message, "--process must pick, from --hosts, an address of this host with a free port")
        })?;
        let version = ("versions of templog", digest(env!("CARGO_PKG_VERSION").as_bytes()));
        let hosts = ("lists of --hosts", digest(self.addresses.join(",").as_bytes()));
        let mut meeting = Meeting {
            hosts: self,
            topics: [&[version, hosts], identity].concat(),
            budget,
            started: Instant::now(),
            streams: self.addresses.iter().map(|_| None).collect(),
            refusal: None,
        };
        while meeting.missing().next().is_some() && meeting.may_wait() {
            let earlier = meeting.missing().next().filter(|&peer| peer < self.process);
            let met = match earlier {
                Some(peer) => meeting.call(peer, &resolved[peer]),
                None => meeting.answer(&listener),
            };
            if met.is_err() {
                std::thread::sleep(RETRY.max(meeting.started.elapsed() / 16).min(2 * POLL));
            }
        }
        meeting.end()
    }

    fn resolve(&self) -> Result<Vec<Vec<SocketAddr>>, Breakdown> {
        let count = self.addresses.len();
        if self.process >= count {
            let message = format!("there is no process {} among {count} hosts", self.process);
            return Err(Breakdown::invalid(message, "--process counts from 0"));
        }
        let resolve = |(position, address): (usize, &String)| {
            let unfit = |why: &str| {
                let message = format!("the host `{address}` {why}");
                Breakdown::invalid(message, "give each process a HOST:PORT of its own, as in --hosts a:7100,b:7100")
            };
            let found = address.to_socket_addrs().map_err(|cause| unfit(&format!("is no address: {cause}")))?;
            match found.collect::<Vec<_>>() {
                _ if self.addresses[..position].contains(address) => Err(unfit("is listed twice")),
                found if found.iter().any(|at| at.ip().is_unspecified() || at.port() == 0) => {
                    Err(unfit("does not name one address and one port"))
                }
                found => Ok(found),
            }
        };
        self.addresses.iter().enumerate().map(resolve).collect()
    }
}

struct Meeting<'a> {
    hosts: &'a Hosts,
    /// What the processes must agree on.
    topics: Vec<(&'a str, u64)>,
    budget: &'a Budget,
    started: Instant,
    streams: Vec<Option<TcpStream>>,
    refusal: Option<(Breakdown, Instant)>,
}

impl Meeting<'_> {
    fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.streams.len()).filter(|&peer| peer != self.hosts.process && self.streams[peer].is_none())
    }

    fn may_wait(&self) -> bool {
        self.started.elapsed() < self.hosts.timeout
            && self.refusal.as_ref().is_none_or(|(_, when)| when.elapsed() < LINGER)
            && self.budget.check().is_ok()
    }

    fn call(&mut self, peer: usize, addresses: &[SocketAddr]) -> io::Result<()> {
        let stream = addresses.iter().find_map(|address| TcpStream::connect_timeout(address, ATTEMPT).ok());
        // It answers only once it has met those before it.
        self.greet(stream.ok_or(ErrorKind::NotConnected)?, self.hosts.timeout, |found| found == peer)
    }

    fn answer(&mut self, listener: &TcpListener) -> io::Result<()> {
        let stream = listener.accept()?.0;
        let own = self.hosts.process;
        stream.set_nonblocking(false)?;
        self.greet(stream, ATTEMPT, |found| found > own)
    }

    /// Keeps `stream` if it leads to a process that `is_expected`. Anything else that calls is dropped.
    fn greet(&mut self, mut stream: TcpStream, wait: Duration, is_expected: impl Fn(usize) -> bool) -> io::Result<()> {
        let words = [MAGIC, self.hosts.process as u64].into_iter().chain(self.topics.iter().map(|topic| topic.1));
        let mut own = Greeting::default();
        std::iter::zip(&mut own, words).for_each(|(bytes, word)| *bytes = word.to_be_bytes());
        stream.write_all(own.as_flattened())?;
        let [MAGIC, peer, digests @ ..] = self.listen(&mut stream, wait)?.map(u64::from_be_bytes) else {
            return Err(ErrorKind::InvalidData.into());
        };
        let peer = peer as usize;
        if let Some(((topic, _), _)) = std::iter::zip(&self.topics, digests).find(|(own, theirs)| own.1 != *theirs) {
            self.refusal.get_or_insert((self.hosts.refusal(peer, topic), Instant::now()));
        }
        match self.streams.get_mut(peer).filter(|_| is_expected(peer)) {
            Some(Some(_)) => {
                let message = format!("two processes were started as process {peer}");
                let refusal = Breakdown::invalid(message, "give each its own --process");
                self.refusal.get_or_insert((refusal, Instant::now()));
            }
            Some(vacant) => *vacant = Some(stream),
            None => return Err(ErrorKind::InvalidData.into()),
        }
        Ok(())
    }

    fn listen(&self, stream: &mut TcpStream, wait: Duration) -> io::Result<Greeting> {
        stream.set_read_timeout(Some(POLL))?;
        let mut greeting = Greeting::default();
        let mut filled = 0;
        let started = Instant::now();
        while filled < size_of::<Greeting>() {
            match stream.read(&mut greeting.as_flattened_mut()[filled..]) {
                Ok(read @ 1..) => filled += read,
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Err(cause) if started.elapsed() >= wait || !self.may_wait() => return Err(cause),
                Err(_) => {}
            }
        }
        Ok(greeting)
    }

    fn end(self) -> Result<Vec<Option<TcpStream>>, Breakdown> {
        // Until it has met those before it, a process knows nothing of the rest.
        let known = if self.missing().any(|peer| peer < self.hosts.process) { 1 } else { usize::MAX };
        let missing: Vec<_> = self.missing().take(known).map(|peer| self.hosts.name(peer)).collect();
        match self.refusal {
            Some((refusal, _)) => Err(refusal),
            None if missing.is_empty() => Ok(self.streams),
            None => Err(Breakdown::lost(
                format!("{} did not connect within {:?}", missing.join(" and "), self.hosts.timeout),
                "start every process in that time, or raise --peer-timeout",
            )),
        }
    }
}
