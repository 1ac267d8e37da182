//! Tells new trouble from trouble that somebody has already seen.

use super::machine::trouble::Trouble;
use crate::frame::Change;

#[derive(Debug, Default)]
pub struct Alarm {
    /// Those that nobody has dismissed.
    unseen: Vec<Trouble>,
    dismissed: Vec<Trouble>,
}

impl Alarm {
    /// Takes the present troubles. It has changed if one of them is new, as one is that ended and came back.
    pub fn update(&mut self, troubles: Vec<Trouble>) -> Change {
        let old = std::mem::take(self);
        let mut change = Change::Unchanged;
        for trouble in troubles {
            if old.dismissed.iter().any(|known| known.goes_on_as(&trouble)) {
                self.dismissed.push(trouble);
                continue;
            }
            if !old.unseen.iter().any(|known| known.goes_on_as(&trouble)) {
                log::warn!("trouble: {}: {}", trouble.what, trouble.detail);
                change = Change::Changed;
            }
            self.unseen.push(trouble);
        }
        change
    }

    pub fn is_raised(&self) -> bool {
        !self.unseen.is_empty()
    }

    pub fn dismiss(&mut self) {
        self.dismissed.append(&mut self.unseen);
    }

    pub fn unseen(&self) -> &[Trouble] {
        &self.unseen
    }

    /// The unseen ones first.
    pub fn all(&self) -> Vec<Trouble> {
        [&self.unseen[..], &self.dismissed].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dismissed_trouble_stays_quiet_until_it_has_ended() {
        let full = |detail| Trouble::new("Disk full", "/srv", detail);
        let mut alarm = Alarm::default();
        assert_eq!(alarm.update(vec![full("91%")]), Change::Changed);
        assert_eq!(alarm.update(vec![full("92%")]), Change::Unchanged);
        assert!(alarm.is_raised());

        alarm.dismiss();
        alarm.update(vec![full("93%")]);
        assert!(!alarm.is_raised());

        let fan = Trouble::new("Fan failed", "fan1", "");
        assert_eq!(
            alarm.update(vec![full("93%"), fan.clone()]),
            Change::Changed
        );
        assert_eq!(alarm.all(), [fan, full("93%")]);

        alarm.update(Vec::new());
        assert!(!alarm.is_raised());
        assert_eq!(alarm.update(vec![full("91%")]), Change::Changed);
    }
}
