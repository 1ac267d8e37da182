//! Turns reports of which keys are down into presses and releases.

use super::Input;

#[derive(Default)]
pub struct KeysDown(Vec<u8>);

impl KeysDown {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A key that is down already has had a release whose report was lost.
    pub fn press(&mut self, key: u8, inputs: &mut Vec<Input>) {
        self.release(key, inputs);
        self.0.push(key);
        inputs.push(Input::Press(key));
    }

    pub fn release(&mut self, key: u8, inputs: &mut Vec<Input>) {
        if self.0.contains(&key) {
            self.0.retain(|&other| other != key);
            inputs.push(Input::Release(key));
        }
    }

    /// Exactly these keys are down.
    pub fn set(&mut self, down: &[u8], inputs: &mut Vec<Input>) {
        for key in self.0.clone() {
            if !down.contains(&key) {
                self.release(key, inputs);
            }
        }
        for &key in down {
            if self.0.contains(&key) {
                inputs.push(Input::Held(key));
            } else {
                self.press(key, inputs);
            }
        }
    }
}
