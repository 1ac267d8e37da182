//! The bar chart of bytes a frame, on a logarithmic scale.

use std::fmt::Write;

const SERIES: [(&str, &str); 3] = [
    ("a Draw Byte for each changed byte", "#b9bec7"),
    ("greedy planner", "#e3a03a"),
    ("lcdbridge", "#1f4fd6"),
];
const LEFT: f64 = 80.0;
const DECADE: f64 = 150.0;

pub fn svg(scenes: &[(&str, [f64; 3])]) -> String {
    let bottom = 60 + 44 * scenes.len();
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='720' height='{}' font-family='sans-serif' font-size='11'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='{LEFT}' y='20' font-size='14'>Bytes a frame on the gfr128032 (logarithmic; fewer is better)</text>\n",
        bottom + 24
    );
    for decade in 0..=4 {
        let x = LEFT + DECADE * f64::from(decade);
        writeln!(
            svg,
            "<path d='M{x} 54V{bottom}' stroke='#ddd'/><text x='{x}' y='{}' text-anchor='middle'>{}</text>",
            bottom + 14,
            10_u32.pow(decade)
        )
        .unwrap();
    }
    for ((name, colour), x) in SERIES.into_iter().zip([LEFT, LEFT + 230.0, LEFT + 350.0]) {
        writeln!(
            svg,
            "<rect x='{x}' y='32' width='10' height='10' fill='{colour}'/><text x='{}' y='41'>{name}</text>",
            x + 14.0
        )
        .unwrap();
    }
    for ((scene, figures), top) in scenes.iter().zip((60..).step_by(44)) {
        writeln!(
            svg,
            "<text x='{}' y='{}' text-anchor='end'>{scene}</text>",
            LEFT - 8.0,
            top + 21
        )
        .unwrap();
        for ((figure, (_, colour)), y) in figures.iter().zip(SERIES).zip((top..).step_by(12)) {
            let width = (DECADE * figure.log10()).round();
            writeln!(svg, "<rect x='{LEFT}' y='{y}' width='{width}' height='11' fill='{colour}'/><text x='{}' y='{}'>{figure:.0}</text>", LEFT + width + 4.0, y + 10).unwrap();
        }
    }
    svg + "</svg>\n"
}
