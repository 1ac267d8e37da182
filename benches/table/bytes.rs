//! What each scene costs on the wire. These are counts, the same on any machine.

use lcdbridge::frame::Bitmap;

use crate::support::baselines::{bus, costs, stamps};
use crate::support::model;
use crate::support::scenes::{FRAMES, SCENES};
use crate::{chart, heading, row};

pub fn run() {
    let small = model("gfr128032");
    let large = model("gfe128128");
    let columns = [
        "scene",
        "`gfr128032` bytes",
        "greedy planner",
        "Draw Byte",
        "times fewer",
        "`gfe128128` writes",
        "best peer (modelled)",
    ];
    heading("Bytes and bus writes a frame", &columns);
    let mut rows = Vec::new();
    let mut worse = 0;
    for (name, scene) in SCENES {
        let [narrow, square] = [small, large].map(|model| {
            (0..=FRAMES)
                .map(|at| scene(model.default_size(), at))
                .collect::<Vec<Bitmap>>()
        });
        let writes = costs(large, &square);
        let peer = square
            .windows(2)
            .map(|pair| bus::best_peer(&pair[0], &pair[1]))
            .collect::<Vec<usize>>();
        worse += writes
            .iter()
            .zip(&peer)
            .filter(|(ours, theirs)| ours > theirs)
            .count();
        let totals = [
            costs(small, &narrow).iter().sum(),
            stamps::greedy(&narrow),
            stamps::draw_byte(&narrow),
            writes.iter().sum(),
            peer.iter().sum(),
        ];
        rows.push((
            name,
            totals.map(|total: usize| total as f64 / FRAMES as f64),
        ));
    }
    let all = std::array::from_fn(|column| {
        rows.iter().map(|(_, figures)| figures[column]).sum::<f64>() / rows.len() as f64
    });
    for (name, figures) in rows.iter().chain([&("**all**", all)]) {
        let [ours, greedy, plain, writes, peer] = figures.map(|figure| format!("{figure:.1}"));
        row(&[
            name,
            &ours,
            &greedy,
            &plain,
            &format!("{:.1}", figures[2] / figures[0]),
            &writes,
            &peer,
        ]);
    }
    let (ours, best) = stamps::against_exhaustive_search(3000);
    println!(
        "\nOn 3,000 cases of five cells, the `gfr128032` planner sends {:.2}% more than exhaustive search.",
        (ours as f64 / best as f64 - 1.0) * 100.0
    );
    println!("Frames in which a peer strategy beats the `gfe128128` planner: {worse}.");
    let bars: Vec<(&str, [f64; 3])> = rows
        .iter()
        .map(|&(name, figures)| (name, [figures[2], figures[1], figures[0]]))
        .collect();
    std::fs::write(
        concat!(env!("CARGO_TARGET_TMPDIR"), "/../bytes.svg"),
        chart::svg(&bars),
    )
    .unwrap();
}
