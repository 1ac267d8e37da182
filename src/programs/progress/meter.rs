//! Finds the percentage in what a program writes as it works.

/// Of a line that has not ended, this much of its end is kept. `curl` puts the figure last.
const KEPT: usize = 1024;

/// Some meters go back over their figure with backspaces.
fn is_line_end(byte: &u8) -> bool {
    b"\n\r\x08".contains(byte)
}

/// In some countries a comma is the decimal point.
fn percentage(text: &[u8]) -> Option<f64> {
    let number: f64 = str::from_utf8(text).ok()?.replace(',', ".").parse().ok()?;
    (0.0..=100.0).contains(&number).then_some(number)
}

/// The first figure with a percent sign that is a word of its own, and so is not in a file's name.
fn marked_percentage(line: &[u8]) -> Option<f64> {
    let mut signs = (0..line.len()).filter(|&at| line[at] == b'%');
    signs.find_map(|sign| {
        let before = line[..sign].trim_ascii_end();
        let run = before
            .iter()
            .rev()
            .take_while(|byte| byte.is_ascii_digit() || b".,".contains(byte))
            .count();
        // Dots may lead up to it.
        let start = (before.len() - run..before.len()).find(|&at| before[at].is_ascii_digit())?;
        let is_after_word = start > 0
            && (before[start - 1].is_ascii_alphabetic() || b"/_".contains(&before[start - 1]));
        // A colour's escape sequence ends in a letter.
        let is_after_colour = is_after_word && before[start - 1] == b'm' && before.contains(&0x1b);
        let is_before_word = line[sign + 1..]
            .iter()
            .find(|&&byte| byte != b'.')
            .is_some_and(|byte| byte.is_ascii_alphanumeric());
        if (is_after_word && !is_after_colour) || is_before_word {
            return None;
        }
        percentage(&before[start..])
    })
}

/// A number alone, as `pv -n` writes it, counts only once its line has ended.
fn percentage_of_line(line: &[u8]) -> Option<f64> {
    percentage(line.trim_ascii()).or_else(|| marked_percentage(line))
}

#[derive(Default)]
pub(super) struct Meter {
    unfinished: Vec<u8>,
}

impl Meter {
    /// The last percentage in what has just come, if there is one.
    pub(super) fn read(&mut self, bytes: &[u8]) -> Option<f64> {
        self.unfinished.extend(bytes);
        let mut lines = self.unfinished.rsplit(is_line_end);
        let last = lines.next().unwrap_or_default();
        let found = marked_percentage(last).or_else(|| lines.find_map(percentage_of_line));

        let done_with = self.unfinished.len() - last.len().min(KEPT);
        self.unfinished.drain(..done_with);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_meters_of_common_programs() {
        let cases = [
            ("10\n42\n", Some(42.0)),
            ("10\r\n4", Some(10.0)),
            (
                "\r    104,857,600  45%   99.98MB/s    0:00:01 (xfr#1, to-chk=0/2)",
                Some(45.0),
            ),
            (
                "\r#########          12.5%\r############    17,5%",
                Some(17.5),
            ),
            ("Progress: [ 60%]\x1b[49m", Some(60.0)),
            ("\x1b[1;32m70%\x1b[0m\n", Some(70.0)),
            ("Copying...80% done\n", Some(80.0)),
            (
                "30\nfiles/50%.txt\nfile%20name\nsale50% off\n1048576\nnan\n",
                Some(30.0),
            ),
            ("250%\n-1\n", None),
        ];
        for (text, expected) in cases {
            assert_eq!(Meter::default().read(text.as_bytes()), expected, "{text:?}");
        }
    }

    #[test]
    fn a_figure_may_come_in_pieces_and_an_endless_line_takes_no_memory() {
        let mut meter = Meter::default();
        assert_eq!(
            [meter.read(b"4"), meter.read(b"2"), meter.read(b"\n")],
            [None, None, Some(42.0)]
        );
        for _ in 0..100 {
            meter.read(&[b'#'; 1000]);
        }
        assert_eq!(meter.read(b" 9%"), Some(9.0));
        assert_eq!(meter.unfinished.len(), KEPT);
    }
}
