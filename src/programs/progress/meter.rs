//! Parts what a program writes as it works into the readings of its meter and everything else.
//!
//! A line is *redrawn* if a carriage return or a backspace begins or ends it. Only meters are written in that way.

use std::borrow::Cow;

use super::percentages::{Context, Percentage, has_error_word, number, percentages};
use crate::frame::lines;

/// Of a line that has not ended, this much of its end is kept. `curl` puts the figure last.
const KEPT: usize = 4096;

/// One of the places for a figure in a line that has several, such as `[80%] [20%]`.
#[derive(Clone, Copy, Default)]
struct Column {
    last: f64,
    /// The share of one file falls when the next begins, and the total does not.
    has_fallen: bool,
}

#[derive(Default)]
pub(super) struct Meter {
    unfinished: Vec<u8>,
    is_unfinished_redrawn: bool,
    /// Once the writer has redrawn a figure, its other lines are more likely names and messages.
    has_redrawn_figure: bool,
    /// The writer's figures have percent signs, so a large number alone on a line is something else.
    has_signs: bool,
    columns: Vec<Column>,
}

fn without_escapes(line: &[u8]) -> Cow<'_, str> {
    let text: Cow<'_, str> = String::from_utf8_lossy(line);
    if !text.contains('\x1b') {
        return text;
    }
    lines::parse(std::iter::once(&*text))
        .map(|line| lines::text_of(&line))
        .collect()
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

impl Meter {
    /// Returns the last percentage in what has just come, which may be above 100. Each whole line that is not only a
    /// meter is appended to `others`.
    pub(super) fn read(&mut self, bytes: &[u8], others: &mut Vec<u8>) -> Option<f64> {
        let mut buffer: Vec<u8> = std::mem::take(&mut self.unfinished);
        buffer.extend(bytes);

        let mut newest: Option<f64> = None;
        let mut rest: &[u8] = &buffer;
        while let Some(split) = split_line(rest) {
            let found: Option<f64> = if split.has_line_feed {
                self.read_row(split.line, others)
            } else {
                self.percentage_of(&without_escapes(split.line), true)
            };
            newest = found.or(newest);
            self.is_unfinished_redrawn = !split.has_line_feed;
            rest = split.rest;
        }

        // A number alone counts only once its line has ended, because more digits may follow.
        let text: Cow<'_, str> = without_escapes(rest.strip_suffix(b"\r").unwrap_or(rest));
        let is_whole: bool = rest.ends_with(b"\r") || text.contains('%');
        if is_whole {
            newest = self
                .percentage_of(&text, self.is_unfinished_redrawn)
                .or(newest);
        }
        self.unfinished = rest[rest.len().saturating_sub(KEPT)..].to_vec();
        newest
    }

    /// The input has ended, perhaps in the middle of a line.
    pub(super) fn finish(mut self, others: &mut Vec<u8>) {
        let line: Vec<u8> = std::mem::take(&mut self.unfinished);
        self.read_row(line.trim_ascii_end(), others);
    }

    /// Reads a line that a terminal would leave on the screen.
    fn read_row(&mut self, line: &[u8], others: &mut Vec<u8>) -> Option<f64> {
        let text: Cow<'_, str> = without_escapes(line);
        let is_redrawn: bool = self.is_unfinished_redrawn;
        let found: Option<f64> = self.percentage_of(&text, is_redrawn);

        // A meter leaves its line open, so an error such as `rsync: …` lands behind the figure.
        let after_figure: &str = text.split_once('%').unwrap_or_default().1;
        let has_message: bool =
            has_error_word(&text) || (is_redrawn && after_figure.contains(": "));
        if (found.is_none() || has_message) && !text.trim().is_empty() {
            others.extend(line);
            others.push(b'\n');
        }
        found
    }

    fn percentage_of(&mut self, line: &str, is_redrawn: bool) -> Option<f64> {
        if let Some(alone) = number(line.trim()) {
            return (alone <= 100.0 || !self.has_signs).then_some(alone);
        }

        let mut figures: Vec<Percentage<'_>> = percentages(line);
        if has_error_word(figures.first()?.before) && !is_redrawn {
            return None;
        }
        figures.retain(|figure| is_redrawn || self.may_be_progress(figure));
        let best: Context = figures.iter().map(|figure| figure.context).max()?;
        figures.retain(|figure| figure.context == best);

        self.has_signs = true;
        self.has_redrawn_figure |= is_redrawn;
        Some(self.total_among(&figures))
    }

    /// Judges a figure in a line that is not redrawn.
    fn may_be_progress(&self, figure: &Percentage<'_>) -> bool {
        match figure.context {
            Context::InName => figure.is_introduced() && !self.has_redrawn_figure,
            Context::InWords => figure.is_introduced() || !self.has_redrawn_figure,
            Context::Apart | Context::Total => true,
        }
    }

    /// Of figures that look alike, the first that has never fallen. There is at least one.
    fn total_among(&mut self, figures: &[Percentage<'_>]) -> f64 {
        if let [only] = figures {
            return only.value;
        }
        self.columns.resize(figures.len(), Column::default());
        for (column, figure) in self.columns.iter_mut().zip(figures) {
            column.has_fallen |= figure.value < column.last;
            column.last = figure.value;
        }
        let steady: Option<usize> = self.columns.iter().position(|column| !column.has_fallen);
        figures[steady.unwrap_or(0)].value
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
            ("Backup 45% running\n", 45.0),
            ("[ 45%] Building C object main.c.o\n", 45.0),
            ("45% photo.jpg\n", 45.0),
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
    fn of_several_figures_the_total_is_taken() {
        for text in [
            "a.bin 80% (total 20%)\n",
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
            "-1",
            "Warning: the disk is at 95%",
            "curl: (22) The requested URL returned error: 404",
            "Saving to: ‘Sale 50% off.jpg’",
        ];
        for line in always {
            assert_eq!(read(line), (None, format!("{line}\n")));
        }
        for line in always
            .iter()
            .chain(&["50% off.jpg", "Sale 50% off", "1048576"])
        {
            let text = format!("\r 30%\r\n{line}\r\n\n");
            assert_eq!(read(&text), (Some(30.0), format!("{line}\n")));
        }
    }

    #[test]
    fn an_error_that_lands_behind_a_meter_is_passed_on() {
        for line in [
            "###   5.0%curl: (18) transfer closed with 9 bytes remaining to read",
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
