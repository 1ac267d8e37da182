//! Parts what a program writes as it works into the readings of its meter and everything else.

use super::judge::{Judge, Verdict};
use super::percentages::has_error_word;
use crate::frame::lines;

/// Of a line that has not ended, this much of its end is kept. `curl` puts the figure last.
const KEPT: usize = 4096;

#[derive(Default)]
pub(super) struct Meter {
    judge: Judge,
    unfinished: Vec<u8>,
    /// A carriage return or a backspace came before the unfinished line.
    is_redrawing: bool,
}

/// The first line of some bytes, if it has ended.
struct Split<'a> {
    line: &'a [u8],
    /// Whether a line feed ends it. If not, what follows is drawn over it.
    has_line_feed: bool,
    rest: &'a [u8],
}

fn split_line(bytes: &[u8]) -> Option<Split<'_>> {
    let end: usize = bytes.iter().position(|byte| b"\n\r\x08".contains(byte))?;
    let (line, ending) = bytes.split_at(end);
    // A line feed may yet follow.
    if ending == b"\r" {
        return None;
    }
    let after_line_feed: Option<&[u8]> =
        ending.strip_prefix(b"\n").or(ending.strip_prefix(b"\r\n"));
    Some(Split {
        line,
        has_line_feed: after_line_feed.is_some(),
        rest: after_line_feed.unwrap_or(&ending[1..]),
    })
}

fn text_of(line: &[u8]) -> String {
    lines::without_escapes(&String::from_utf8_lossy(line))
}

impl Meter {
    /// Returns the last percentage in what has just come, which may be outside 0 to 100. Each whole line that is not
    /// only a meter is appended to `others`.
    pub(super) fn read(&mut self, bytes: &[u8], others: &mut Vec<u8>) -> Option<f64> {
        let mut buffer: Vec<u8> = std::mem::take(&mut self.unfinished);
        buffer.extend(bytes);

        let mut newest: Option<f64> = None;
        let mut rest: &[u8] = &buffer;
        while let Some(split) = split_line(rest) {
            let found: Option<f64> = self.read_line(split.line, split.has_line_feed, others);
            newest = found.or(newest);
            rest = split.rest;
        }
        self.unfinished = rest[rest.len().saturating_sub(KEPT)..].to_vec();
        self.peek().or(newest)
    }

    /// The percentage in the line that has not ended. A number alone has to wait, because more digits may follow.
    fn peek(&self) -> Option<f64> {
        let text: String = text_of(&self.unfinished);
        if !text.contains('%') && !text.ends_with('\r') {
            return None;
        }
        // The line is judged again once it has ended, so this must leave no trace.
        self.judge
            .clone()
            .judge(text.trim_end_matches('\r'), self.is_redrawing)
            .percent
    }

    /// The input has ended, perhaps in the middle of a line.
    pub(super) fn finish(mut self, others: &mut Vec<u8>) {
        let line: Vec<u8> = std::mem::take(&mut self.unfinished);
        self.read_line(line.trim_ascii_end(), true, others);
    }

    fn read_line(&mut self, line: &[u8], has_line_feed: bool, others: &mut Vec<u8>) -> Option<f64> {
        let text: String = text_of(line);
        let verdict: Verdict = self.judge.judge(&text, self.is_redrawing || !has_line_feed);
        self.is_redrawing = !has_line_feed;

        // What is drawn over is a meter even if it has no figure, as a spinner is.
        let is_lasting: bool =
            has_line_feed || (verdict.percent.is_none() && has_error_word(&text));
        if verdict.is_message && is_lasting && !text.trim().is_empty() {
            others.extend(line);
            others.push(b'\n');
        }
        verdict.percent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last percentage, and what is passed on.
    fn read(text: &str) -> (Option<f64>, String) {
        let mut meter = Meter::default();
        let mut others = Vec::new();
        let found = meter.read(text.as_bytes(), &mut others);
        meter.finish(&mut others);
        (found, String::from_utf8(others).unwrap())
    }

    #[test]
    fn the_meters_of_common_programs() {
        let cases = [
            ("10\n42\n", 42.0),
            ("10\r\n4", 10.0),
            ("10\r20\r", 20.0),
            ("62\n118\n175\n", 175.0),
            ("21\n-9\n", -9.0),
            ("Partitioning 10%\nFormatting 30%\n50\nCopying: 60%\n", 60.0),
            ("\r### 100.0%\nInstalling 80%\n", 80.0),
            (
                "\r    104,857,600  45%   99.98MB/s    0:00:01 (xfr#1, to-chk=0/2)",
                45.0,
            ),
            (
                "\r#=#=#   \r#########          12.5%\r############    17,5%\n",
                17.5,
            ),
            ("Progress: [ 60%]\x1b[49m", 60.0),
            ("\x1b[1;32m70%\x1b[0m\n", 70.0),
            ("Copying...80% done\n", 80.0),
            ("   250K .......... ..........100%  346M 0s\n", 100.0),
            (
                "Resolving deltas:  98% (3967/4047)\rResolving deltas:  99% (4007/4047)\r",
                99.0,
            ),
            (
                "\rSale 50% off.jpg     12%[==>       ] 36.00K  --.-KB/s  ",
                12.0,
            ),
            ("  0%\x08\x08\x08\x08 22% + Sale 50% off.jpg\x08\x08", 22.0),
        ];
        for (text, expected) in cases {
            assert_eq!(read(text), (Some(expected), String::new()), "{text:?}");
        }
    }

    #[test]
    fn lines_that_may_be_a_meter_are_passed_on_until_they_have_proved_it() {
        for line in [
            "Backup N% running",
            "[ N%] Building C object main.c.o",
            "N% photo.jpg",
            "Downloading N% update.img",
        ] {
            let [first, second] =
                ["10", "20"].map(|figure| format!("{}\n", line.replace('N', figure)));
            assert_eq!(read(&format!("{first}{second}")), (Some(20.0), first));
        }
        assert_eq!(read("Backup 45% running\n").0, Some(45.0));
        assert_eq!(
            read("0 failed, 10% done\n0 failed, 20% done\n").0,
            Some(20.0)
        );
    }

    #[test]
    fn of_several_figures_the_total_is_taken() {
        for text in [
            "a.bin 80% (total 20%)\n",
            "Total: 20%\nFile: 80%\n",
            "Progress 20% cpu 95%\n",
            "file: 80%  Overall progress: 20%\n",
            "80% of a.bin, 20% overall\n",
            "20% total, 80% of this file\n",
            "Total 20% | a.bin 80%\n",
            "\r[ 90%] [ 15%]\r[ 10%] [ 17%]\r[ 80%] [ 20%]",
        ] {
            assert_eq!(read(text), (Some(20.0), String::new()), "{text:?}");
        }
    }

    #[test]
    fn names_and_messages_are_no_progress_and_are_passed_on() {
        let always = [
            "Sale 50% off.jpg",
            "Sale (50%).jpg",
            "Sale 50% - copy.jpg",
            "photos/Sale 50% off/",
            "files/50%.txt",
            "file%20name",
            "sale50% off",
            "nan",
            "Sale 50% of stock.jpg",
            "Total 50% off.jpg",
            "Warning: the disk is at 95%",
            "curl: (22) The requested URL returned error: 404",
            "Saving to: ‘Sale 50% off.jpg’",
        ];
        for line in always {
            assert_eq!(read(line), (None, format!("{line}\n")));
        }

        let beside_a_meter = [
            "50% off.jpg",
            "100% done.jpg",
            "Sale 50% off",
            "Discount 75%",
            "No space left: /backup is 100% full",
            "No space left on device (disk 100%)",
            "Fehler: Platte zu 98% voll",
            "Aborting: battery at 5%",
        ];
        for line in always.iter().chain(&beside_a_meter) {
            for meter in ["\r 30%\r\n", "30\n"] {
                assert_eq!(
                    read(&format!("{meter}{line}\r\n\n")),
                    (Some(30.0), format!("{line}\n"))
                );
            }
        }
        assert_eq!(
            read("\r 30%\n42\n2024\n"),
            (Some(30.0), "42\n2024\n".to_owned())
        );
        assert_eq!(read("\r 5%\rError: disk full\r 6%").1, "Error: disk full\n");
    }

    #[test]
    fn an_error_that_lands_behind_a_meter_is_passed_on() {
        for line in [
            "###   5.0%curl: (18) transfer closed with 9 bytes remaining to read",
            " 5%  No space left on device",
            " 32,768   5%  0.00kB/s  0:00:00  rsync: connection unexpectedly closed",
            " 32,768   5%  0.00kB/s  0:00:00  rsync: write failed on \"Sale 50% off.jpg\"",
        ] {
            assert_eq!(
                read(&format!("\r 5%\r{line}\n")),
                (Some(5.0), format!("{line}\n"))
            );
        }
    }

    #[test]
    fn a_line_may_come_in_pieces_and_an_endless_one_takes_no_memory() {
        let mut meter = Meter::default();
        let mut others = Vec::new();
        let found = ["4", "2", "\n", "no sp", "ace\r", "\n"]
            .map(|piece| meter.read(piece.as_bytes(), &mut others));
        assert_eq!(found, [None, None, Some(42.0), None, None, None]);
        meter.read(b"\r", &mut others);
        for _ in 0..100 {
            meter.read(&[b'#'; 1000], &mut others);
        }
        assert_eq!(meter.read(b" 9%", &mut others), Some(9.0));
        assert_eq!(
            (meter.unfinished.len(), &others[..]),
            (KEPT, &b"no space\n"[..])
        );
    }
}
