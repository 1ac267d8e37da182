//! The screens that scripts and the user's own pages give, on each panel.
//! It writes them as target/tmp/scripts-MODEL.png.

use std::time::Duration;

use lcdbridge::announce::MachineState;
use lcdbridge::frame::Size;
use lcdbridge::models::{MODELS, Model};
use lcdbridge::panel::Options;
use lcdbridge::programs::dashboard::outcome::{Ending, Outcome};
use lcdbridge::programs::dashboard::own_page::Source;
use lcdbridge::programs::dashboard::pages::{Content, Pages};
use lcdbridge::programs::progress;
use lcdbridge::programs::question::{ask, choose};
use lcdbridge::programs::ui::item::{Item, Value};
use lcdbridge::programs::ui::{Canvas, Key, Menu};

use crate::support::canvases::{
    assert_no_drawing_covers_text, blank, drawn, photograph, save_sheet,
};
use crate::support::machine::{Tree, gateway};

const PAGES: &str = r#"page = [
    { title = "Battery", run = "87", show = "gauge", unit = "%" },
    { title = "Ping", run = ["PING OK|rta=12.4ms"], show = "graph" },
    { title = "Room", run = "21.5", show = "large", unit = "°C" },
    { title = "nginx", run = "active", show = "large" },
    { title = "Uplink", rows = ["{in}", "on {interface}"], show = "graph" },
    { title = "Backups", rows = ["home 02:00", "mail 03:15"] },
]"#;

fn screens(model: &Model, screen: Size) -> Vec<Canvas> {
    let mut screens = Vec::new();
    let mut add = |draw: &dyn Fn(&mut Canvas)| {
        let mut canvas = blank(model, screen);
        draw(&mut canvas);
        screens.push(canvas);
    };
    add(&|canvas| ask::menu("Erase the disk and all that is on it?").draw(canvas));
    add(&|canvas| {
        choose::menu(
            "Network".as_ref(),
            &["DHCP".into(), "Static".into(), "Off".into()],
        )
        .draw(canvas);
    });
    let mut address = Menu::opened_at(
        (),
        Item::new(
            "Address",
            Value::Address {
                text: "192.168.1.10".into(),
                is_v6: false,
            },
        ),
    );
    address.press(Key::Enter);
    add(&|canvas| address.draw(canvas));
    add(&|canvas| {
        progress::card(
            "Updating",
            Some(42.0),
            Some(Duration::from_secs(130)),
            canvas,
        )
        .draw(canvas);
    });
    add(&|canvas| MachineState::ShuttingDown.card("gateway").draw(canvas));
    add(&|canvas| MachineState::Emergency.card("gateway").draw(canvas));

    // Each command's name is what it prints.
    let tree = Tree::of(&[("pages", PAGES)]);
    let machine = gateway("10.0.0.1");
    for content in Pages::read(&tree.root().join("pages")).unwrap().contents {
        let Content::Own(page) = content else {
            unreachable!()
        };
        let outcome = match &page.source {
            Source::Command(periodic) => Some(Outcome::new(
                Ending::Exited(0),
                &periodic.command.words.join("\n"),
                "",
            )),
            Source::Rows(_) => None,
        };
        let cards = page.cards(
            &machine,
            outcome.as_ref(),
            &machine.processor,
            &blank(model, screen),
        );
        screens.push(drawn(&cards[0], model, screen));
    }
    screens
}

#[test]
fn each_screen_can_be_shown_dot_for_dot_and_no_drawing_covers_its_text() {
    for model in &MODELS {
        let screens = screens(model, model.default_size());
        let photographs: Vec<_> = screens
            .iter()
            .map(|screen| photograph(model, &Options::default(), screen))
            .collect();
        save_sheet(&format!("scripts-{}", model.name), &photographs);
        for screen in &screens {
            assert_no_drawing_covers_text(screen);
        }
    }
}
