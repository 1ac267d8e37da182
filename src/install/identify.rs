//! Finds out which panel is on a serial line, and at what rate, by asking each model's question in turn.

use crate::failure::{Failure, Kind, Result};
use crate::models::{MODELS, Model};
use crate::panel::{Check, Identity, Options, Relative};
use crate::wire::{Op, Ops};

/// A panel whose resync is longer than this can swallow all of our questions as a picture.
const LONGEST_USUAL_RESYNC: usize = 64;
/// So much of a strange device's reply is quoted.
const LONGEST_QUOTE: usize = 40;

pub trait Line {
    fn set_baud(&mut self, baud: u32) -> Result<()>;

    /// Sends `ops`, waits for as long as a reply can take, and returns what has come back.
    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<u8>>;
}

/// A model that may be on the port, and how to ask.
struct Candidate {
    model: &'static Model,
    identity: Identity,
}

/// In the order in which they are asked.
fn candidates(baud: u32) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for model in MODELS.iter().filter(|model| model.bauds().contains(&baud)) {
        if let Some(identity) = (model.driver)(&Options::default()).identity(baud) {
            candidates.push(Candidate { model, identity });
        }
    }
    candidates.sort_by_key(|candidate| candidate.identity.turn);
    candidates
}

/// The factories' rates come first, and of those the slowest. A fast panel hears a slow query as a few zeros, but a slow
/// panel may hear a fast one as any command.
pub(super) fn rates() -> Vec<u32> {
    let mut rates: Vec<u32> = MODELS
        .iter()
        .filter_map(|model| model.bauds().first().copied())
        .collect();
    rates.sort_unstable();
    rates.dedup();
    for &rate in MODELS.iter().flat_map(Model::bauds) {
        if !rates.contains(&rate) {
            rates.push(rate);
        }
    }
    rates
}

/// Returns the model that is on `line`, and its baud rate. `port` is the line's name, for errors.
pub fn identify(line: &mut impl Line, port: &str) -> Result<(&'static Model, u32)> {
    let mut search = Search {
        line,
        port,
        other_reply: Vec::new(),
    };
    if let Some(found) = search.at_every_rate()? {
        return Ok(found);
    }
    if let Some(found) = search.after_filling_pictures()? {
        return Ok(found);
    }

    if !search.other_reply.is_empty() {
        return Err(other_device(port, &search.other_reply));
    }
    Err(Kind::Unavailable.because(format!(
        "no panel answers on {port}; check its power and cable, or give --model if it has no \
         return wire"
    )))
}

fn other_device(port: &str, reply: &[u8]) -> Failure {
    let start: &[u8] = &reply[..reply.len().min(LONGEST_QUOTE)];
    Kind::Unavailable.because(format!(
        "no panel answers on {port}, but something else has sent \"{}\"; check that this is the \
         panel's port",
        start.escape_ascii()
    ))
}

/// Whether `reply` is text with the end of a line, which no panel sends.
fn is_line_of_text(reply: &[u8]) -> bool {
    let is_text = |byte: &u8| -> bool { byte.is_ascii_graphic() || byte.is_ascii_whitespace() };
    let has_line_end: bool = reply.contains(&b'\r') || reply.contains(&b'\n');
    has_line_end && reply.iter().all(is_text) && !reply.trim_ascii().is_empty()
}

struct Search<'a, L> {
    line: &'a mut L,
    port: &'a str,
    /// The first thing that has come back and was no panel's reply.
    other_reply: Vec<u8>,
}

impl<L: Line> Search<'_, L> {
    fn at_every_rate(&mut self) -> Result<Option<(&'static Model, u32)>> {
        for baud in rates() {
            let Some(model) = self.at_rate(baud)? else {
                continue;
            };
            // A virtual port, or USB without a UART, answers at any rate. The factory's is then the one to use.
            let factory: u32 = model.bauds()[0];
            if baud != factory
                && let Some(model) = self.at_rate(factory)?
            {
                return Ok(Some((model, factory)));
            }
            return Ok(Some((model, baud)));
        }
        Ok(None)
    }

    /// A panel that is waiting for the rest of a picture swallows queries until it has had it.
    fn after_filling_pictures(&mut self) -> Result<Option<(&'static Model, u32)>> {
        for model in &MODELS {
            let mut filler = Ops::new();
            (model.driver)(&Options::default()).resync(&mut filler);
            let Some(&baud) = model.bauds().first() else {
                continue;
            };
            if filler.len() <= LONGEST_USUAL_RESYNC {
                continue;
            }

            self.at_rate(baud)?;
            self.line.exchange(&filler)?;
            if let Some(model) = self.at_rate(baud)? {
                return Ok(Some((model, baud)));
            }
        }
        Ok(None)
    }

    fn at_rate(&mut self, baud: u32) -> Result<Option<&'static Model>> {
        self.line.set_baud(baud)?;
        let candidates: Vec<Candidate> = candidates(baud);
        for alike in
            candidates.chunk_by(|first, second| first.identity.query == second.identity.query)
        {
            // The module may be in the middle of a command that was cut short, so each query is sent twice.
            let query: &Ops = &alike[0].identity.query;
            self.line.exchange(query)?;
            let reply: Vec<u8> = self.line.exchange(query)?;

            if let Some(model) = self.recognise(alike, &reply, baud)? {
                return Ok(Some(model));
            }
            // A device that takes commands is sent no more of our bytes than it takes to notice it.
            if is_line_of_text(&reply) {
                return Err(other_device(self.port, reply.trim_ascii()));
            }
            if self.other_reply.is_empty() {
                self.other_reply = reply;
            }
        }
        Ok(None)
    }

    /// `reply` is to the query that the `alike` candidates share. A relative of theirs is an error that names it.
    fn recognise(
        &mut self,
        alike: &[Candidate],
        reply: &[u8],
        baud: u32,
    ) -> Result<Option<&'static Model>> {
        for candidate in alike {
            if (candidate.identity.is_reply)(reply) && self.is_confirmed(candidate)? {
                return Ok(Some(candidate.model));
            }
        }
        for candidate in alike {
            if let Some(Relative { description, flags }) = (candidate.identity.relative)(reply)
                && self.passes_checks(candidate)?
            {
                return Err(Kind::Unavailable.because(format!(
                    "on {}, {description} answers at {baud} baud, which is none of our models; \
                     try {flags} with --baud {baud}",
                    self.port
                )));
            }
        }
        Ok(None)
    }

    /// A device that answers late, or that talks by itself, may fall silent at the right moment once. It cannot do so twice
    /// in a row, and then answer twice in a row.
    fn is_confirmed(&mut self, candidate: &Candidate) -> Result<bool> {
        for _ in 0..2 {
            if !self.passes_checks(candidate)? {
                return Ok(false);
            }
        }
        for _ in 0..2 {
            let reply: Vec<u8> = self.line.exchange(&candidate.identity.query)?;
            if !(candidate.identity.is_reply)(&reply) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn passes_checks(&mut self, candidate: &Candidate) -> Result<bool> {
        let buttons = candidate.model.buttons;
        let is_key = |byte: &u8| -> bool { buttons.iter().any(|button| button.byte == *byte) };

        for Check {
            command,
            reply_length,
        } in &candidate.identity.checks
        {
            let heard: Vec<u8> = self.line.exchange(command)?;
            let keys: usize = heard.iter().filter(|byte| is_key(byte)).count();
            // A key may have been pressed meanwhile, or be stuck. A byte of the reply may look like one.
            if !(heard.len() - keys..=heard.len()).contains(reply_length) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
