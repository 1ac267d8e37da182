//! Something that is wrong with the machine.

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Trouble {
    /// The kind of trouble, in two or three words. It is the title of its page.
    pub what: String,
    /// What has the trouble, as `ignore` takes it.
    pub name: String,
    pub detail: String,
}

impl Trouble {
    pub fn new(what: &str, name: &str, detail: impl Into<String>) -> Self {
        Self {
            what: what.to_owned(),
            name: name.to_owned(),
            detail: detail.into(),
        }
    }

    /// The detail may change, as a percentage does, without making it a new trouble.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.what == other.what && self.name == other.name
    }
}
