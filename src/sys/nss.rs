//! Where the C library looks up users, groups and hosts.

/// Keeps a static program to the lookups that are built into it. Otherwise glibc would load the machine's own
/// libraries for the services in /etc/nsswitch.conf, and crash in them.
#[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
pub fn use_builtin_services_if_static() {
    unsafe extern "C" {
        fn __nss_configure_lookup(
            database: *const libc::c_char,
            services: *const libc::c_char,
        ) -> libc::c_int;
    }

    let databases = [
        (c"passwd", c"files"),
        (c"group", c"files"),
        (c"initgroups", c"files"),
        (c"hosts", c"files dns"),
    ];
    for (database, services) in databases {
        // SAFETY: both are C strings that last for ever.
        unsafe { __nss_configure_lookup(database.as_ptr(), services.as_ptr()) };
    }
}

/// A program that is not static can use every service in /etc/nsswitch.conf.
#[cfg(not(all(target_env = "gnu", target_feature = "crt-static")))]
pub fn use_builtin_services_if_static() {}
