//! HTML's character references.

use std::fmt::Write;

/// Runs of named characters, each from its first code point on. A `-` has no name.
const ENTITIES: &[(u32, &str)] = &[
    (0x22, "quot - - - amp apos"),
    (0x3C, "lt - gt"),
    (
        0xA0,
        "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 \
         sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc \
         Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve \
         Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute \
         acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde \
         ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml",
    ),
    (0x152, "OElig oelig"),
    (0x160, "Scaron scaron"),
    (
        0x391,
        "Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho - Sigma Tau \
         Upsilon Phi Chi Psi Omega",
    ),
    (
        0x3B1,
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigmaf sigma \
         tau upsilon phi chi psi omega",
    ),
    (
        0x2002,
        "ensp emsp - - - - - thinsp - - zwnj zwj lrm rlm - - - ndash mdash",
    ),
    (
        0x2018,
        "lsquo rsquo sbquo - ldquo rdquo bdquo - dagger Dagger bull - - - hellip",
    ),
    (0x2030, "permil - prime Prime - - - - - lsaquo rsaquo"),
    (0x20AC, "euro"),
    (0x2122, "trade"),
    (0x2190, "larr uarr rarr darr harr"),
    (0x2211, "sum minus - - - - lowast - - radic - - prop infin"),
    (0x2260, "ne equiv - - le ge"),
    (0x2660, "spades - - clubs - hearts diams"),
];

/// Beyond Latin-1, only what takes two units is escaped.
pub fn encode(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '&' => out += "&amp;",
            '"' => out += "&quot;",
            '\'' | '\u{A0}'..='\u{FF}' | '\u{10000}'.. => {
                let _ = write!(out, "&#{};", u32::from(character));
            }
            _ => out.push(character),
        }
    }
    out
}

fn entity(name: &str) -> Option<char> {
    let number = match name.strip_prefix('#') {
        Some(digits) if digits.starts_with(['x', 'X']) => {
            u32::from_str_radix(&digits[1..], 16).ok()
        }
        Some(digits) => digits.parse().ok(),
        None => ENTITIES.iter().find_map(|&(first, names)| {
            Some(
                first
                    + names
                        .split(' ')
                        .position(|known| known == name && known != "-")?
                        as u32,
            )
        }),
    };
    char::from_u32(number?)
}

pub fn decode(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut out = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let decoded = piece
            .split_once(';')
            .and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (character, rest) = decoded.unwrap_or(('&', piece));
        out.push(character);
        out += rest;
    }
    out
}
