//! The state of the kernel's clock.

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

/// The local year, month, day, hour and minute.
pub fn local_time() -> [i32; 5] {
    // SAFETY: `tm` is plain integers and a pointer that may be null, and both pointers are valid for the call.
    let local = unsafe {
        let mut local: libc::tm = std::mem::zeroed();
        libc::localtime_r(&libc::time(std::ptr::null_mut()), &raw mut local);
        local
    };
    [
        local.tm_year + 1900,
        local.tm_mon + 1,
        local.tm_mday,
        local.tm_hour,
        local.tm_min,
    ]
}
