//! Topics on one network interface, through DDS.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

use rustdds::no_key::{DataWriterCdr, SimpleDataReader};
use rustdds::policy::{History, Reliability, ResourceLimits};
use rustdds::{
    DomainParticipant, DomainParticipantBuilder, Duration, GUID, Publisher, QosPolicies,
    QosPolicyBuilder, RTPSEntity, Subscriber, Timestamp, Topic, TopicKind,
};
use sealegs_files::Diagnostic;

use crate::protocol::Message;

/// Where to meet the other end.
#[derive(Clone, Debug, clap::Args)]
pub struct Network {
    /// The network interface, such as eth0 for a robot or lo for a simulator
    #[arg(long, value_name = "NAME")]
    pub interface: String,
    /// The DDS domain: a Go2 is on 0, and Unitree's simulator on 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=232))]
    pub domain: u16,
}

impl Network {
    pub fn addresses(&self) -> Result<Vec<Ipv4Addr>, Diagnostic> {
        let all = nix::ifaddrs::getifaddrs().map_err(failure)?;
        let all: Vec<(String, Ipv4Addr)> = all
            .filter_map(|one| Some((one.interface_name, one.address?.as_sockaddr_in()?.ip())))
            .collect();
        let own = all.iter().filter(|(name, _)| *name == self.interface);
        let own: Vec<Ipv4Addr> = own.map(|&(_, address)| address).collect();
        if own.is_empty() {
            let known: Vec<_> = all.iter().map(|(name, ip)| format!("{name} ({ip})")).collect();
            let message = format!("no interface `{}` has an IPv4 address", self.interface);
            return Err(Diagnostic::error(message).help(format!("these do: {}", known.join(", "))));
        }
        Ok(own)
    }
}

fn failure(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot set up DDS: {error}"))
}

/// A DDS participant. Its threads take the priority and signal mask of the thread that makes it.
pub struct Node {
    participant: DomainParticipant,
    publisher: Publisher,
    subscriber: Subscriber,
}

impl Node {
    pub fn join(network: &Network) -> Result<Self, Diagnostic> {
        let addresses = network.addresses()?;
        let participant = DomainParticipantBuilder::new(network.domain)
            .same_host_loopback(addresses.iter().all(Ipv4Addr::is_loopback))
            .with_only_networks(addresses)
            .build()
            .map_err(failure)?;
        let none = QosPolicies::qos_none();
        let publisher = participant.create_publisher(&none).map_err(failure)?;
        let subscriber = participant.create_subscriber(&none).map_err(failure)?;
        Ok(Self { participant, publisher, subscriber })
    }

    fn topic<M: Message>(&self, name: &str) -> Result<Topic, Diagnostic> {
        let none = QosPolicies::qos_none();
        let topic =
            self.participant.create_topic(name.into(), M::TYPE.into(), &none, TopicKind::NoKey);
        topic.map_err(failure)
    }

    /// A best-effort reader, which matches every writer and never waits for a lost message.
    pub fn reader<M: Message>(&self, topic: &str) -> Result<Reader<M>, Diagnostic> {
        let qos = QosPolicyBuilder::new()
            .reliability(Reliability::BestEffort)
            .history(History::KeepLast { depth: 64 })
            .build();
        let reader =
            self.subscriber.create_simple_datareader_no_key(&self.topic::<M>(topic)?, Some(qos));
        Ok(Reader { reader: reader.map_err(failure)?, own: self.participant.guid() })
    }

    /// A reliable writer, which matches every reader.
    pub fn writer<M: Message>(&self, topic: &str) -> Result<Writer<M>, Diagnostic> {
        // The limit is also how many messages may go unacknowledged. With any real one, a stalled
        // `ros2 topic echo` would stop the commands from reaching the motors.
        let most = i32::MAX;
        let qos = QosPolicyBuilder::new()
            .reliability(Reliability::Reliable { max_blocking_time: Duration::ZERO })
            .history(History::KeepLast { depth: 1 })
            .resource_limits(ResourceLimits {
                max_samples: most,
                max_instances: 1,
                max_samples_per_instance: most,
            })
            .build();
        let writer = self.publisher.create_datawriter_no_key(&self.topic::<M>(topic)?, Some(qos));
        Ok(Writer(writer.map_err(failure)?))
    }
}

pub struct Writer<M: Message>(DataWriterCdr<M>);

impl<M: Message> Writer<M> {
    /// Never waits. A message that cannot go counts as lost, as one on the wire may be.
    pub fn send(&self, message: M) {
        let _ = self.0.write(message, None);
    }
}

pub struct Reader<M: Message> {
    reader: SimpleDataReader<M>,
    own: GUID,
}

/// What came in on a topic.
pub enum Received<M> {
    Message(M, Arrival),
    Malformed,
}

/// When DDS took a message from its socket.
#[derive(Clone, Copy)]
pub struct Arrival(Timestamp);

impl Arrival {
    /// In seconds.
    pub fn age(self) -> f64 {
        Timestamp::now().duration_since(self.0).to_nanoseconds() as f64 * 1e-9
    }
}

impl<M: Message> Reader<M> {
    /// The oldest unread message from another node, if there is one.
    pub fn take(&self) -> Option<Received<M>> {
        loop {
            match self.reader.try_take_one() {
                Ok(Some(change)) if change.writer_guid.prefix == self.own.prefix => {}
                Ok(Some(change)) => {
                    return Some(Received::Message(change.sample, Arrival(change.receive_instant)));
                }
                Ok(None) => return None,
                Err(_) => return Some(Received::Malformed),
            }
        }
    }

    /// The same, passing over what is malformed.
    pub fn next(&self) -> Option<M> {
        loop {
            if let Received::Message(message, _) = self.take()? {
                return Some(message);
            }
        }
    }

    /// Has the next message unpark this thread. Call it before taking, so that none is missed.
    pub fn wake_me(&self) {
        thread_local!(static WAKER: Waker = Arc::new(Unpark(thread::current())).into());
        self.reader.drain_read_notifications();
        self.reader.set_waker(Some(WAKER.with(Waker::clone)));
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
