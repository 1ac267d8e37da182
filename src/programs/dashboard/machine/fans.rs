//! Tells a fan that has failed from an empty header, and from a fan that is resting.
//!
//! On many boards nobody has set the limits, which then hold any value and keep the alarm set. So a limit is believed
//! only once the fan has been seen to keep to it.

/// A chip that misreads its counter reports more than any fan turns.
const FASTEST: u32 = 40_000;

/// What a chip says of one fan.
#[derive(Clone, Copy)]
pub(super) struct FanReading {
    pub(super) rpm: u32,
    /// 0 if it has none.
    pub(super) minimum: u32,
    pub(super) has_alarm: bool,
    pub(super) has_fault: bool,
    /// The chip is giving it no power.
    pub(super) is_switched_off: bool,
}

/// What has been seen of one fan.
#[derive(Default)]
pub(super) struct FanHistory {
    fastest: u32,
    /// The alarm has been clear while the fan turned, so it is not just always set.
    has_working_alarm: bool,
}

impl FanHistory {
    pub(super) fn note(&mut self, reading: FanReading) {
        if (1..FASTEST).contains(&reading.rpm) {
            self.fastest = self.fastest.max(reading.rpm);
            self.has_working_alarm |= !reading.has_alarm;
        }
    }

    pub(super) fn has_turned(&self) -> bool {
        self.fastest > 0
    }

    /// Many fans stop on purpose when it is cool, so a stop is a failure only if the chip says so.
    pub(super) fn is_failure(&self, reading: FanReading) -> bool {
        let is_too_slow: bool = reading.rpm < reading.minimum && reading.minimum <= self.fastest;
        let is_reported: bool = reading.has_fault || (reading.has_alarm && self.has_working_alarm);
        let is_failing: bool = is_too_slow || (reading.rpm == 0 && is_reported);
        is_failing && !reading.is_switched_off
    }
}
