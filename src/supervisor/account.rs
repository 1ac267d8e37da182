//! The user that `--user` names, and how a child becomes that user.

use std::ffi::CString;

use nix::unistd::{self, Gid, Uid, User};

use crate::failure::{Context, Kind, Result};
use crate::sys::process::set_variable;

pub(super) struct Account(User);

impl Account {
    /// Looks the user up. Returns `None` if this process runs as that user already.
    pub(super) fn named(name: &str) -> Result<Option<Self>> {
        let Ok(Some(user)) = User::from_name(name) else {
            return Err(Kind::Usage.because(format!(
                "--user: there is no user {name}; give one that /etc/passwd lists, such as nobody"
            )));
        };
        if user.uid == unistd::geteuid() {
            return Ok(None);
        }
        if !unistd::geteuid().is_root() {
            return Err(Kind::Permission.because(format!(
                "only root can become {name}; run this as root, or leave out --user"
            )));
        }
        Ok(Some(Self(user)))
    }

    pub(super) fn uid(&self) -> Uid {
        self.0.uid
    }

    pub(super) fn gid(&self) -> Gid {
        self.0.gid
    }

    /// Gives up root for good. The process gets the user's own groups, and the `socket_group`.
    pub(super) fn switch_to(&self, socket_group: Option<u32>) -> Result<()> {
        let user: &User = &self.0;
        let doing: String = format!("cannot become {}", user.name);
        let name = CString::new(user.name.as_str()).or_fail(Kind::System, &doing)?;
        let mut groups: Vec<Gid> =
            unistd::getgrouplist(&name, user.gid).or_fail(Kind::System, &doing)?;
        groups.extend(socket_group.map(Gid::from_raw));

        unistd::setgroups(&groups).or_fail(Kind::System, &doing)?;
        unistd::setgid(user.gid).or_fail(Kind::System, &doing)?;
        unistd::setuid(user.uid).or_fail(Kind::System, &doing)?;

        set_variable("HOME", &user.dir).or_fail(Kind::System, &doing)?;
        set_variable("USER", &user.name).or_fail(Kind::System, &doing)?;
        set_variable("LOGNAME", &user.name).or_fail(Kind::System, &doing)
    }
}
