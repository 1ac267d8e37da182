//! The stack of layers. What is seen is the highest layer that has anything to show: the front layers, latest
//! first, then the source, then the back layers.

use std::time::Duration;

use super::layer::Layer;
use crate::control::ClientId;
use crate::control::protocol::{Depth, Placement};
use crate::wire::Time;

/// A source that has been all black for this long counts as empty.
const EMPTY_AFTER: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum SourceState {
    Drawn,
    BlackSince(Time),
    #[default]
    Empty,
    /// It may hold a picture, but `clear` has hidden that until the next write.
    Cleared,
}

#[derive(Clone, Copy)]
pub(super) enum Seen<'a> {
    Client(&'a Layer),
    Source,
    /// The source is black and there is no back layer.
    EmptySource,
    /// The source is cleared and there is no back layer.
    Nothing,
}

/// In both lists the highest layer is the last.
#[derive(Default)]
pub(super) struct LayerStack {
    front: Vec<Layer>,
    source: SourceState,
    back: Vec<Layer>,
}

impl LayerStack {
    pub(super) fn seen(&self) -> Seen<'_> {
        self.seen_below(self.front.len())
    }

    /// What would be seen if only the lowest `count` front layers were there.
    fn seen_below(&self, count: usize) -> Seen<'_> {
        match (self.front[..count].last(), self.source, self.back.last()) {
            (Some(layer), ..) | (None, SourceState::Empty | SourceState::Cleared, Some(layer)) => {
                Seen::Client(layer)
            }
            (None, SourceState::Drawn | SourceState::BlackSince(_), _) => Seen::Source,
            (None, SourceState::Empty, None) => Seen::EmptySource,
            (None, SourceState::Cleared, None) => Seen::Nothing,
        }
    }

    pub(super) fn is_seen(&self, client: ClientId) -> bool {
        matches!(self.seen(), Seen::Client(layer) if layer.client == Some(client))
    }

    /// If a kept layer is seen, the client whose layer would be seen without it.
    pub(super) fn hidden_by_kept(&self) -> Option<ClientId> {
        self.front.last().filter(|layer| layer.client.is_none())?;
        if let Seen::Client(layer) = self.seen_below(self.front.len() - 1) {
            layer.client
        } else {
            None
        }
    }

    pub(super) fn depth_of(&self, client: ClientId) -> Option<Depth> {
        let layer = self
            .front
            .iter()
            .chain(&self.back)
            .find(|layer| layer.client == Some(client))?;
        Some(layer.placement.layer)
    }

    /// A client that draws again keeps its place, so that two which both keep drawing do not take turns.
    pub(super) fn put(&mut self, mut layer: Layer) {
        self.carry_on_scrolling(&mut layer);
        let Placement {
            layer: depth,
            keep,
            temporary,
            ..
        } = layer.placement;
        if let Some(client) = layer
            .client
            .filter(|&client| self.depth_of(client) != Some(depth))
        {
            self.remove(client);
        }
        if depth == Depth::Front && (keep || !temporary) {
            self.remove_kept();
        }
        let layers = if depth == Depth::Front {
            &mut self.front
        } else {
            &mut self.back
        };
        match layers.iter_mut().find(|old| old.client == layer.client) {
            Some(old) => *old = layer,
            None => layers.push(layer),
        }
        self.back.sort_by_key(|layer| layer.placement.priority);
    }

    fn carry_on_scrolling(&mut self, new: &mut Layer) {
        let old = self
            .front
            .iter_mut()
            .chain(&mut self.back)
            .find(|old| old.client == new.client);
        if let Some((old, new)) = old
            .and_then(|old| old.picture.text_mut())
            .zip(new.picture.text_mut())
        {
            new.take_over_from(old);
        }
    }

    /// The client's layer that is seen.
    pub(super) fn seen_mut(&mut self) -> Option<&mut Layer> {
        let is_client = matches!(self.seen(), Seen::Client(_));
        self.front
            .last_mut()
            .or(self.back.last_mut())
            .filter(|_| is_client)
    }

    /// Says whether the client had a layer.
    pub(super) fn remove(&mut self, client: ClientId) -> bool {
        let had_layer = self.depth_of(client).is_some();
        for layers in [&mut self.front, &mut self.back] {
            layers.retain(|layer| layer.client != Some(client));
        }
        had_layer
    }

    /// Says whether there was one.
    pub(super) fn remove_kept(&mut self) -> bool {
        self.front
            .extract_if(.., |layer| layer.client.is_none())
            .count()
            > 0
    }

    pub(super) fn kept(&self) -> Option<&Layer> {
        self.front.iter().find(|layer| layer.client.is_none())
    }

    pub(super) fn is_cleared(&self) -> bool {
        self.source == SourceState::Cleared
    }

    pub(super) fn clear(&mut self) {
        self.remove_kept();
        self.source = SourceState::Cleared;
    }

    /// A program has drawn on the source. Says whether the layers have changed.
    pub(super) fn source_drawn(&mut self, is_black: bool, now: Time) -> bool {
        let state = match self.source {
            _ if !is_black => SourceState::Drawn,
            SourceState::Drawn => SourceState::BlackSince(now),
            SourceState::BlackSince(since) => SourceState::BlackSince(since),
            SourceState::Empty | SourceState::Cleared => SourceState::Empty,
        };
        let has_changed = std::mem::replace(&mut self.source, state) != state;
        self.remove_kept() || has_changed
    }

    /// When `advance` will change something.
    pub(super) fn due(&self) -> Option<Time> {
        if let SourceState::BlackSince(since) = self.source {
            Some(since + EMPTY_AFTER)
        } else {
            None
        }
    }

    /// Says whether another layer may now be seen.
    pub(super) fn advance(&mut self, now: Time) -> bool {
        let is_due = self.due().is_some_and(|due| now >= due);
        if is_due {
            self.source = SourceState::Empty;
        }
        is_due && !self.back.is_empty()
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::bridge::picture::Picture;
    use crate::frame::Size;

    pub(in crate::bridge) fn put(stack: &mut LayerStack, number: u64, placement: &str) {
        let placement: Placement = serde_json::from_str(&format!("{{{placement}}}")).unwrap();
        let client = ClientId(number);
        let picture = Picture::of_dots(&[], Size::new(1, 1)).unwrap();
        let pid = Some(number as i32);
        if placement.keep {
            stack.remove(client);
        }
        stack.put(Layer {
            client: (!placement.keep).then_some(client),
            pid,
            placement,
            picture,
            request: None,
        });
    }

    fn seen(stack: &LayerStack) -> String {
        match stack.seen() {
            Seen::Client(layer) => layer.pid.unwrap().to_string(),
            Seen::Source => "source".into(),
            Seen::EmptySource | Seen::Nothing => "none".into(),
        }
    }

    #[test]
    fn the_back_shows_once_the_source_has_been_black_for_three_seconds() {
        let mut stack = LayerStack::default();
        let second = Time::from_secs(1);
        put(&mut stack, 1, r#""layer":"back","priority":1"#);
        put(&mut stack, 2, r#""layer":"back""#);
        stack.source_drawn(true, Time::ZERO);
        assert_eq!(
            seen(&stack),
            "1",
            "black on a source that was never drawn on changes nothing"
        );
        stack.source_drawn(false, second);
        stack.source_drawn(true, 2 * second);
        stack.source_drawn(true, 4 * second);
        assert!(!stack.advance(4 * second) && seen(&stack) == "source");
        assert!(stack.advance(5 * second) && seen(&stack) == "1" && stack.due().is_none());
        stack.remove(ClientId(1));
        assert_eq!(seen(&stack), "2");
    }

    #[test]
    fn a_kept_layer_outlasts_only_back_and_temporary_layers() {
        let mut stack = LayerStack::default();
        put(&mut stack, 1, r#""keep":true"#);
        put(&mut stack, 2, r#""layer":"back""#);
        put(&mut stack, 3, r#""temporary":true"#);
        assert_eq!(seen(&stack), "3");
        stack.remove(ClientId(3));
        assert_eq!(seen(&stack), "1");
        put(&mut stack, 4, "");
        stack.remove(ClientId(4));
        assert_eq!(seen(&stack), "2");
    }

    #[test]
    fn a_client_that_draws_again_stays_below_a_later_one() {
        let mut stack = LayerStack::default();
        for client in [1, 2, 1] {
            put(&mut stack, client, "");
        }
        assert_eq!(seen(&stack), "2");
    }
}
