//! Decides who gets a key. A client must never act on a key that was pressed while its screen was hidden.

use super::layers::LayerStack;
use crate::control::ClientId;
use crate::control::protocol::{Depth, KeyReport};

struct KeyListener {
    client: ClientId,
    has_grabbed: bool,
    /// Limits the grab to the keys of these names.
    only: Option<Vec<String>>,
    report: KeyReport,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Route {
    pub(super) clients: Vec<ClientId>,
    /// Whether the key goes on to uinput or standard output.
    pub(super) to_system: bool,
    pub(super) dismisses_kept_layer: bool,
}

/// The clients that have asked for keys, the latest last.
#[derive(Default)]
pub(super) struct KeyRouter(Vec<KeyListener>);

impl KeyRouter {
    pub(super) fn add(
        &mut self,
        client: ClientId,
        has_grabbed: bool,
        only: Option<Vec<String>>,
        report: KeyReport,
    ) {
        self.remove(client);
        self.0.push(KeyListener {
            client,
            has_grabbed,
            only,
            report,
        });
    }

    pub(super) fn remove(&mut self, client: ClientId) {
        self.0.retain(|listener| listener.client != client);
    }

    pub(super) fn report_for(&self, client: ClientId) -> KeyReport {
        self.0
            .iter()
            .find(|listener| listener.client == client)
            .map(|listener| listener.report)
            .unwrap_or_default()
    }

    pub(super) fn route(&self, key: &str, layers: &LayerStack) -> Route {
        let grabs = |listener: &&KeyListener| {
            listener.has_grabbed
                && listener
                    .only
                    .as_ref()
                    .is_none_or(|only| only.iter().any(|name| name == key))
        };
        let has_no_layer = |listener: &&KeyListener| layers.depth_of(listener.client).is_none();
        let can_hear =
            |listener: &&KeyListener| has_no_layer(listener) || layers.is_seen(listener.client);
        let grabbers = || self.0.iter().filter(grabs);
        // The latest grab wins, but one without a layer is never cut off by one with a layer.
        let winners = [grabbers().rfind(can_hear), grabbers().rfind(has_no_layer)]
            .map(|winner| Some(winner?.client));
        let dismisses_kept_layer = self
            .0
            .iter()
            .any(|listener| Some(listener.client) == layers.hidden_by_kept());
        let gets_key = |listener: &&KeyListener| match grabs(listener) {
            true => winners.contains(&Some(listener.client)),
            // A back layer's client must not act on a key that another program has taken.
            false
                if layers.depth_of(listener.client) == Some(Depth::Back)
                    && winners != [None; 2] =>
            {
                false
            }
            false => can_hear(listener) && !dismisses_kept_layer,
        };
        // A key that was meant for a hidden front program must not be typed into the console instead.
        let is_grabbed = grabbers().any(|listener| {
            can_hear(&listener) || layers.depth_of(listener.client) == Some(Depth::Front)
        });
        Route {
            clients: self
                .0
                .iter()
                .filter(gets_key)
                .map(|listener| listener.client)
                .collect(),
            to_system: !is_grabbed && !dismisses_kept_layer,
            dismisses_kept_layer,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::layers::tests::put;
    use super::*;

    fn route(clients: &[u64], to_system: bool, dismisses_kept_layer: bool) -> Route {
        Route {
            clients: clients.iter().copied().map(ClientId).collect(),
            to_system,
            dismisses_kept_layer,
        }
    }

    #[test]
    fn a_hidden_front_client_gets_no_key_and_neither_does_the_system() {
        let mut layers = LayerStack::default();
        let mut router = KeyRouter::default();
        put(&mut layers, 1, "");
        router.add(ClientId(1), true, None, KeyReport::Mapped);
        assert_eq!(router.route("KEY_UP", &layers), route(&[1], false, false));
        put(&mut layers, 2, "");
        assert_eq!(router.route("KEY_UP", &layers), route(&[], false, false));
        put(&mut layers, 2, r#""keep":true"#);
        assert_eq!(router.route("KEY_UP", &layers), route(&[], false, true));
    }

    #[test]
    fn a_back_client_hears_keys_only_while_the_source_is_empty() {
        let mut layers = LayerStack::default();
        let mut router = KeyRouter::default();
        put(&mut layers, 1, r#""layer":"back""#);
        router.add(ClientId(1), false, None, KeyReport::Mapped);
        assert_eq!(router.route("KEY_UP", &layers), route(&[1], true, false));
        router.add(ClientId(1), true, None, KeyReport::Mapped);
        layers.source_drawn(false, Default::default());
        put(&mut layers, 2, r#""keep":true"#);
        assert_eq!(
            router.route("KEY_UP", &layers),
            route(&[], true, false),
            "it is the source that hides it"
        );
    }

    #[test]
    fn a_grab_of_some_keys_leaves_the_others_to_the_system_and_the_back_layer() {
        let mut layers = LayerStack::default();
        let mut router = KeyRouter::default();
        put(&mut layers, 1, r#""layer":"back""#);
        router.add(ClientId(1), false, None, KeyReport::Mapped);
        router.add(
            ClientId(2),
            true,
            Some(vec!["KEY_OK".to_owned()]),
            KeyReport::Mapped,
        );
        assert_eq!(router.route("KEY_OK", &layers), route(&[2], false, false));
        assert_eq!(router.route("KEY_UP", &layers), route(&[1, 2], true, false));
    }

    #[test]
    fn a_grab_without_a_layer_always_gets_the_key() {
        let mut layers = LayerStack::default();
        let mut router = KeyRouter::default();
        router.add(ClientId(1), true, None, KeyReport::Mapped);
        put(&mut layers, 2, "");
        router.add(ClientId(2), true, None, KeyReport::Mapped);
        assert_eq!(
            router.route("KEY_UP", &layers),
            route(&[1, 2], false, false)
        );
        put(&mut layers, 3, r#""keep":true"#);
        assert_eq!(router.route("KEY_UP", &layers), route(&[1], false, true));
    }
}
