//! Characters that can stand for one another.

use unicode_normalization::UnicodeNormalization;

/// Pairs of a character and its twin, which has the same shape in a small font.
const TWINS: &str = concat!(
    "АAВBЕEЅSІIЈJКKМMНHОOРPСCТTХXЁËЇÏГΓПΠФΦаaеeѕsіiјjоoрpсcуyхxёëїï",
    "ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΥYΧXοoνvμµ\u{2126}ΩՕOՏSօoոnսuհh",
    "‐-‑-–-−-’'⏹■⏺●⏵▶⏴◀►▶◄◀✔✓☑✓✗×✘×❤♥"
);

/// The character that looks just like `character` and that more fonts have, or else `character` itself.
pub fn twin(character: char) -> char {
    if character.is_ascii() {
        return character;
    }
    let pairs = || {
        TWINS
            .chars()
            .step_by(2)
            .zip(TWINS.chars().skip(1).step_by(2))
    };
    pairs()
        .find(|&(listed, _)| listed == character)
        .map(|(_, twin)| twin)
        .or_else(|| half_width(character).next())
        .unwrap_or(character)
}

/// Displays have half-width katakana only, with a voicing mark in a cell of its own. Hiragana is shown as katakana,
/// and full-width Latin as plain. For any other character there is nothing.
pub fn half_width(character: char) -> impl Iterator<Item = char> {
    const HIRAGANA_TO_KATAKANA: u32 = 0x60;
    let wide = match character {
        'ぁ'..='ゖ' => char::from_u32(character as u32 + HIRAGANA_TO_KATAKANA),
        '\u{3000}'..='\u{30fc}' | '！'..='～' => Some(character),
        _ => None,
    };
    wide.into_iter().nfkd().map(|part| {
        ('｡'..='ﾟ')
            .find(|narrow| narrow.nfkd().eq([part]))
            .unwrap_or(part)
    })
}

/// Rough likenesses that Unicode's own decompositions do not give.
const LOOK_ALIKES: &[(&str, char)] = &[
    ("‘’‚′´", '\''),
    ("“”„″", '"'),
    ("‐‑‒–—―−─━═~", '-'),
    ("│┃║¦▌▍▎▏▐▕", '|'),
    ("▁▂▃", '_'),
    ("•·∙●◆■▪", '*'),
    ("«‹≤←◀◄⏪⏮", '<'),
    ("»›≥→▶►⏩⏭⏯", '>'),
    ("↑▲", '^'),
    ("↓▼✓✔", 'v'),
    ("×✗✘", 'x'),
    ("\\÷", '/'),
    ("ß", 's'),
    ("øœ°○", 'o'),
    ("ØŒ", 'O'),
    ("æ", 'a'),
    ("Æ", 'A'),
    ("đð", 'd'),
    ("ĐÐ", 'D'),
    ("ł", 'l'),
    ("Ł£", 'L'),
    ("þ", 'p'),
    ("Þ", 'P'),
    ("ı", 'i'),
    ("µμ", 'u'),
    ("€", 'E'),
    ("©¢", 'c'),
    ("®", 'R'),
    ("±", '+'),
    ("З", '3'),
    ("Ч", '4'),
    ("Бб", '6'),
    ("УΥ", 'Y'),
    ("Ьь", 'b'),
    ("п", 'n'),
    ("и", 'u'),
    ("г", 'r'),
    ("к", 'k'),
    ("м", 'm'),
    ("⏸", '"'),
    ("⚠", '!'),
];

/// The ASCII character that is most like `character`, or `?`. Never a backslash or a tilde, which the
/// character modules lack.
pub fn plain_letter(character: char) -> char {
    let character = twin(character);
    if let Some(&(_, plain)) = LOOK_ALIKES
        .iter()
        .find(|(group, _)| group.contains(character))
    {
        return plain;
    }
    match character {
        '\u{2500}'..='\u{257f}' => '+',
        '\u{2580}'..='\u{259f}' => '#',
        _ if character.is_whitespace() => ' ',
        _ => character
            .nfkd()
            .find(|part| matches!(part, '!'..='[' | ']'..='}'))
            .unwrap_or('?'),
    }
}
