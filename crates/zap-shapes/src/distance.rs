//! Distances as Bleve spells them.

/// Each unit's two names and its metres. Bleve takes the first whose name ends a distance.
const UNITS: [([&str; 2], f64); 9] = [
    (["in", "inch"], 0.0254),
    (["yd", "yards"], 0.9144),
    (["ft", "feet"], 0.3048),
    (["km", "kilometers"], 1000.0),
    (["nm", "nauticalmiles"], 1852.0),
    (["mm", "millimeters"], 0.001),
    (["cm", "centimeters"], 0.01),
    (["mi", "miles"], 1609.344),
    (["m", "meters"], 1.0),
];

/// The metres in a distance such as `50km`. A bare number is metres.
pub fn parse_distance(text: &str) -> Option<f64> {
    let in_unit = |(names, metres): &([&str; 2], f64)| {
        names.iter().find_map(|name| text.strip_suffix(name)).map(|number| (number, *metres))
    };
    let (number, metres) = UNITS.iter().find_map(in_unit).unwrap_or((text, 1.0));
    Some(number.parse::<f64>().ok()? * metres).filter(|metres| metres.is_finite())
}

/// The metres in one of the unit `name`.
pub fn distance_unit(name: &str) -> Option<f64> {
    UNITS.iter().find(|(names, _)| names.contains(&name)).map(|&(_, metres)| metres)
}
