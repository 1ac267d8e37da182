//! The state of the kernel's clock, and the local time.

use std::path::Path;

use jiff::Timestamp;
use jiff::tz::TimeZone;

/// Whether NTP or the like keeps the clock right. `None` if the kernel will not say.
pub fn is_synchronised() -> Option<bool> {
    /// What the kernel's estimate of its error stays at while nothing corrects the clock, in microseconds.
    const UNKNOWN_ERROR: i64 = 16_000_000;
    // SAFETY: `timex` is plain integers, and with no mode set the call only fills it in.
    let (result, state) = unsafe {
        let mut state: libc::timex = std::mem::zeroed();
        (libc::adjtimex(&raw mut state), state)
    };
    (result >= 0).then_some(i128::from(state.maxerror) < UNKNOWN_ERROR.into())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LocalTime {
    pub year: i32,
    pub month: i32,
    pub day: i32,
    pub hour: i32,
    pub minute: i32,
    pub second: i32,
}

unsafe extern "C" {
    /// The `libc` crate does not declare it.
    fn tzset();
}

/// In the time zone that the machine has now.
pub fn local_time() -> LocalTime {
    let has_usual_zone: bool =
        std::env::var_os("TZ").is_some() || Path::new("/etc/localtime").exists();
    // OpenWrt keeps its zone in /etc/TZ alone, which glibc does not read.
    if !has_usual_zone
        && let Ok(rule) = std::fs::read_to_string("/etc/TZ")
        && let Some(time) = time_by_rule(&rule, Timestamp::now())
    {
        return time;
    }
    time_by_c_library()
}

/// `rule` is a zone in POSIX's form, such as `CET-1CEST,M3.5.0,M10.5.0/3`.
fn time_by_rule(rule: &str, now: Timestamp) -> Option<LocalTime> {
    let local = TimeZone::posix(rule.trim()).ok()?.to_datetime(now);
    Some(LocalTime {
        year: local.year().into(),
        month: local.month().into(),
        day: local.day().into(),
        hour: local.hour().into(),
        minute: local.minute().into(),
        second: local.second().into(),
    })
}

fn time_by_c_library() -> LocalTime {
    // SAFETY: `tm` is plain integers and a pointer that may be null, and both pointers are valid for
    // the call. `tzset` reads the environment, which is never changed beside other threads.
    let local = unsafe {
        // Without it, `localtime_r` keeps the zone that it found first.
        tzset();
        let mut local: libc::tm = std::mem::zeroed();
        libc::localtime_r(&libc::time(std::ptr::null_mut()), &raw mut local);
        local
    };
    LocalTime {
        year: local.tm_year + 1900,
        month: local.tm_mon + 1,
        day: local.tm_mday,
        hour: local.tm_hour,
        minute: local.tm_min,
        second: local.tm_sec,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_that_openwrt_writes_give_the_local_time() {
        for (rule, now, expected) in [
            ("UTC0\n", "2026-07-01T12:00Z", [1, 12, 0]),
            (
                "CET-1CEST,M3.5.0,M10.5.0/3\n",
                "2026-01-01T23:30Z",
                [2, 0, 30],
            ),
            (
                "CET-1CEST,M3.5.0,M10.5.0/3\n",
                "2026-07-01T12:00Z",
                [1, 14, 0],
            ),
            ("<+0545>-5:45\n", "2026-07-01T12:00Z", [1, 17, 45]),
            (
                "IST-2IDT,M3.4.4/26,M10.5.0\n",
                "2026-07-01T12:00Z",
                [1, 15, 0],
            ),
            (
                "<-02>2<-01>,M3.5.0/-1,M10.5.0/0\n",
                "2026-07-01T12:00Z",
                [1, 11, 0],
            ),
        ] {
            let time = time_by_rule(rule, now.parse().unwrap()).unwrap();
            assert_eq!([time.day, time.hour, time.minute], expected, "{rule}");
        }
        assert_eq!(time_by_rule("", Timestamp::UNIX_EPOCH), None);
    }
}
