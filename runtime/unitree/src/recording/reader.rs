//! Reads a recording tick by tick, in memory that does not grow with it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use mcap::McapError;
use mcap::records::Record;
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use sealegs::pilot::Request;
use sealegs::{Command, JointCommand, Sensors};
use sealegs_files::Diagnostic;
use serde_json::Value;

use super::format::{Header, METADATA, read_command, read_output, read_sensors};

/// The longest record or chunk. Ours stay below 2 MiB.
const MAX_RECORD: usize = 64 << 20;

/// What the pilot was given on one tick, and what it answered.
pub struct Played {
    pub number: u32,
    pub time: f64,
    pub sensors: Sensors,
    pub command: Command,
    pub requests: Vec<Request>,
    pub joints: JointCommand,
}

enum Item {
    Header(Header),
    /// With its topic and sequence.
    Message(String, u32, Value),
}

pub struct Reader {
    name: String,
    file: BufReader<File>,
    records: LinearReader,
    topics: HashMap<u16, String>,
    /// Whether the file has turned out to stop short of its end.
    pub is_cut: bool,
}

impl Reader {
    pub fn open(path: &Path) -> Result<(Header, Self), Diagnostic> {
        let file = File::open(path).map_err(|error| Diagnostic::io("read", path, &error))?;
        let options = LinearReaderOptions::default()
            .with_prevalidate_chunk_crcs(true)
            .with_record_length_limit(MAX_RECORD);
        let mut reader = Self {
            name: path.display().to_string(),
            file: BufReader::new(file),
            records: LinearReader::new_with_options(options),
            topics: HashMap::new(),
            is_cut: false,
        };
        match reader.item()? {
            Some(Item::Header(header)) => Ok((header, reader)),
            _ => Err(reader.error("this is not a recording of sealegs-unitree")),
        }
    }

    /// The next tick. One that the file's end cuts short is left out.
    pub fn tick(&mut self) -> Result<Option<Played>, Diagnostic> {
        let (mut read, mut asked) = (None, None);
        while let Some(item) = self.item()? {
            let Item::Message(topic, number, message) = item else { continue };
            let damaged =
                || self.error(format!("the message on {topic} of tick {number} is damaged"));
            match topic.as_str() {
                "/sensors" => read = Some((number, read_sensors(&message).ok_or_else(damaged)?)),
                "/command" => asked = Some((number, read_command(&message).ok_or_else(damaged)?)),
                "/output" => {
                    let joints = read_output(&message).ok_or_else(damaged)?;
                    let own =
                        read.zip(asked).filter(|(read, asked)| [read.0, asked.0] == [number; 2]);
                    let ((_, (time, sensors)), (_, (command, requests))) =
                        own.ok_or_else(|| {
                            self.error(format!("tick {number} lacks its /sensors or /command"))
                        })?;
                    return Ok(Some(Played { number, time, sensors, command, requests, joints }));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn error(&self, cause: impl AsRef<str>) -> Diagnostic {
        Diagnostic::error(cause).in_file(&self.name)
    }

    fn item(&mut self) -> Result<Option<Item>, Diagnostic> {
        self.next_item().or_else(|error| match error.downcast_ref() {
            Some(McapError::UnexpectedEof) => {
                self.is_cut = true;
                Ok(None)
            }
            Some(McapError::BadMagic) => Err(self.error("this is not an MCAP file")),
            Some(_) => Err(self.error(format!("the recording is damaged: {error}"))),
            None => Err(self.error(error.to_string())),
        })
    }

    fn next_item(&mut self) -> Result<Option<Item>, Box<dyn std::error::Error>> {
        while let Some(event) = self.records.next_event() {
            let record = match event? {
                LinearReadEvent::ReadRequest(wanted) => {
                    let count = self.file.read(self.records.insert(wanted.min(MAX_RECORD)))?;
                    self.records.notify_read(count);
                    continue;
                }
                LinearReadEvent::Record { opcode, data } => mcap::parse_record(opcode, data)?,
            };
            match record {
                Record::Metadata(record) if record.name == METADATA => {
                    return Ok(Some(Item::Header(Header::from_metadata(&record.metadata)?)));
                }
                Record::Channel(channel) => _ = self.topics.insert(channel.id, channel.topic),
                Record::Message { header, data } => {
                    let topic = self.topics.get(&header.channel_id).cloned().unwrap_or_default();
                    let message = serde_json::from_slice(&data).unwrap_or_default();
                    return Ok(Some(Item::Message(topic, header.sequence, message)));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
