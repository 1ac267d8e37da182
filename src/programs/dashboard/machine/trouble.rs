//! Something that is wrong with the machine.

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Trouble {
    /// The kind of trouble, in two or three words. It is the title of its page.
    pub what: String,
    /// What has the trouble, as `ignore` takes it.
    pub name: String,
    pub detail: String,
    /// If it gets worse, it is a new trouble.
    #[serde(skip)]
    pub is_warning: bool,
}

impl Trouble {
    /// Whether `newer` is this trouble still. The detail may change, as a percentage does.
    pub fn goes_on_as(&self, newer: &Self) -> bool {
        let is_worse = self.is_warning && !newer.is_warning;
        self.what == newer.what && self.name == newer.name && !is_worse
    }

    pub fn new(what: &str, name: &str, detail: impl Into<String>) -> Self {
        Self {
            what: what.to_owned(),
            name: name.to_owned(),
            detail: detail.into(),
            is_warning: false,
        }
    }
}
