//! Takes the motors from the robot's built-in controller, through Unitree's services.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use sealegs_files::Diagnostic;

use crate::link::{Node, Reader, Writer};
use crate::protocol::{Api, LowState, Request, Response, Service};

/// A request is repeated this often, since discovery may not have finished, and at most so long.
const REPEAT: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(5);
const ROUNDS: usize = 3;
/// A knee is folded beyond this angle. Standing it is near −1.5, and lying near −2.7.
const FOLDED: f32 = -2.3;

pub fn is_lying(state: &LowState) -> bool {
    [2, 5, 8, 11].iter().all(|&knee| state.motor_state[knee].q < FOLDED)
}

pub struct Releaser {
    services: Vec<(Service, Writer<Request>, Reader<Response>)>,
    /// Whether the robot is lying, which the control loop keeps up to date.
    lying: Arc<AtomicBool>,
    /// Of the last request. Answers to all clients share a topic, so it starts from the time.
    id: i64,
}

impl Releaser {
    pub fn new(node: &Node, lying: Arc<AtomicBool>) -> Result<Self, Diagnostic> {
        let connect = |service: Service| {
            let [requests, responses] = service.topics();
            Ok((service, node.writer(requests)?, node.reader(responses)?))
        };
        let services = Service::ALL.into_iter().map(connect).collect::<Result<_, Diagnostic>>()?;
        Ok(Self { services, lying, id: chrono::Utc::now().timestamp_micros() })
    }

    /// Takes seconds, so run it on a thread of its own.
    pub fn release(&mut self) -> Result<(), String> {
        for _ in 0..ROUNDS {
            if self.mode()?.is_empty() {
                return Ok(());
            }
            // Releasing a robot that stands would drop it.
            let asked = self.call(Api::STAND_DOWN);
            let start = Instant::now();
            while !self.lying.load(Ordering::Relaxed) && start.elapsed() < PATIENCE {
                asked.as_ref().map_err(|error| format!("the robot did not lie down: {error}"))?;
                thread::sleep(Duration::from_millis(20));
            }
            self.call(Api::RELEASE_MODE)?;
            thread::sleep(REPEAT);
        }
        match self.mode()?.as_str() {
            "" => Ok(()),
            mode => Err(format!("the built-in controller stays in its mode `{mode}`")),
        }
    }

    /// The name of the built-in controller's mode, which is empty once it is released.
    fn mode(&mut self) -> Result<String, String> {
        let answer = self.call(Api::CHECK_MODE)?;
        let json: serde_json::Value = serde_json::from_str(&answer).unwrap_or_default();
        let name = json["name"].as_str().map(String::from);
        name.ok_or_else(|| format!("CheckMode's answer names no mode: {answer:.200}"))
    }

    fn call(&mut self, api: Api) -> Result<String, String> {
        self.id += 1;
        let own = self.services.iter().find(|(service, ..)| *service == api.service);
        let (_, requests, responses) = own.expect("every service is connected");
        let [topic, _] = api.service.topics();
        let request =
            Request { id: self.id, api_id: api.id, parameter: "{}".into(), ..Request::default() };
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            requests.send(request.clone());
            let sent = Instant::now();
            while sent.elapsed() < REPEAT {
                match responses.next() {
                    Some(response) if response.id != self.id => {}
                    Some(Response { code: 0, data, .. }) => return Ok(data),
                    Some(Response { code, .. }) => {
                        return Err(format!("request {} on {topic} failed with {code}", api.id));
                    }
                    None => thread::sleep(Duration::from_millis(5)),
                }
            }
        }
        Err(format!("nothing answers on {topic}, to release what may be commanding on rt/lowcmd"))
    }
}
