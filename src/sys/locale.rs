//! The locale that the environment names. This program itself always runs in the C locale.

use std::sync::LazyLock;

/// Whether numbers are written as `0,5`. A locale that is not installed has a point, as it does for other programs.
pub fn has_decimal_comma() -> bool {
    static HAS_COMMA: LazyLock<bool> = LazyLock::new(|| decimal_mark() == Some(b','));
    *HAS_COMMA
}

fn decimal_mark() -> Option<u8> {
    // SAFETY: the name is a C string, and a null base asks for a new locale. The call reads the environment, which
    // this program changes only while it has one thread.
    let locale: libc::locale_t =
        unsafe { libc::newlocale(libc::LC_NUMERIC_MASK, c"".as_ptr(), std::ptr::null_mut()) };
    if locale.is_null() {
        return None;
    }
    // SAFETY: the locale is valid until it is freed, and so is the C string that it gives, which has at least one byte.
    unsafe {
        let mark: u8 = libc::nl_langinfo_l(libc::RADIXCHAR, locale)
            .cast::<u8>()
            .read();
        libc::freelocale(locale);
        Some(mark)
    }
}
