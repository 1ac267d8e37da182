//! Every question of `probe`, in its order, against every serial emulator at every rate that it can be left at.

use std::time::Duration;

use lcdbridge::emulator::Rig;
use lcdbridge::install::probe::{candidates, rates};
use lcdbridge::panel::Options;
use lcdbridge::wire::{Op, byte_time};

use crate::support::{ms, serial_models};

fn ask(rig: &mut Rig, query: &[Op], baud: u32, now: &mut Duration) -> Vec<u8> {
    for &op in query {
        if let Op::Wait { milliseconds } = op {
            *now += ms(milliseconds.into());
        } else {
            rig.transmit(op.byte().as_slice(), baud, *now);
            *now += byte_time(baud);
        }
    }
    *now += ms(130);
    rig.advance(*now);
    let mut buffer = [0; 256];
    let count = rig.listen(&mut buffer, baud);
    buffer[..count].to_vec()
}

#[test]
fn each_panel_is_found_and_nothing_before_that_is_forbidden_to_it() {
    for model in serial_models() {
        for &own_rate in model.bauds() {
            let mut rig = model.emulate(&Options::default());
            rig.board.baud = own_rate;
            let mut now = ms(0);
            let mut questions = rates().into_iter().flat_map(|baud| {
                candidates(baud)
                    .into_iter()
                    .map(move |candidate| (baud, candidate))
            });
            let found = questions.find(|(baud, candidate)| {
                let reply = ask(&mut rig, &candidate.identity.query, *baud, &mut now);
                // A question that is not for this panel may be printed as text, but it must be no command.
                rig.board
                    .violations
                    .retain(|violation| !violation.contains("character"));
                (candidate.identity.is_reply)(&reply)
            });
            assert_eq!(
                found.map(|(baud, candidate)| (candidate.model, baud)),
                Some((model, own_rate))
            );
            assert_eq!(
                (
                    rig.board.violations,
                    rig.board.stores,
                    rig.board.bytes_while_busy
                ),
                (vec![], 0, 0),
                "{model:?} at {own_rate}"
            );
        }
    }
}

#[test]
fn a_panel_without_a_return_wire_is_not_harmed_by_hearing_them_all() {
    for model in serial_models() {
        for &own_rate in model.bauds() {
            let mut rig = model.emulate(&Options::default());
            rig.board.baud = own_rate;
            let mut now = ms(0);
            for baud in rates() {
                for candidate in candidates(baud) {
                    ask(&mut rig, &candidate.identity.query, baud, &mut now);
                    ask(&mut rig, &candidate.identity.query, baud, &mut now);
                }
            }
            assert_eq!(
                (rig.board.stores, rig.board.baud),
                (0, own_rate),
                "{model:?}"
            );
            assert!(
                !rig.board.violations.concat().contains("may change"),
                "{:?}",
                rig.board.violations
            );
        }
    }
}
