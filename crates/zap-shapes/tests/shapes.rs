//! Bleve's rules one by one, and shapes and bytes that are malformed.

use serde_json::{Value, json};
use zap_shapes::{
    DocNum, FramedShapes, Geometry, Position, Relation, Shape, ShapeSection, frame, write_section,
};

fn geometry(json: Value) -> Geometry {
    Geometry::new(&Shape::from_json(&json).unwrap()).unwrap()
}

fn of(kind: &str, coordinates: Value) -> Geometry {
    geometry(json!({"type": kind, "coordinates": coordinates}))
}

fn square(low: f64, high: f64) -> Vec<Position> {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

fn holds(outer: &Geometry, inner: &Geometry) -> bool {
    let indexed = Geometry::from_bytes(&outer.to_bytes()).unwrap();
    let verdict = inner.finds(&indexed, Relation::Contains).unwrap();
    assert_eq!(outer.finds(inner, Relation::Within), Ok(verdict));
    verdict
}

#[test]
fn the_inside_is_on_the_left_in_whatever_order_the_rings_come() {
    let hole: Vec<_> = square(4.0, 6.0).into_iter().rev().collect();
    let [in_hole, between, far] = [5, 2, 50].map(|it| of("point", json!([it, it])));
    for rings in [json!([square(1.0, 9.0), hole]), json!([hole, square(1.0, 9.0)])] {
        let polygon = of("polygon", rings);
        assert_eq!([&in_hole, &between, &far].map(|it| holds(&polygon, it)), [false, true, false]);
    }
    let rest = of("polygon", json!([hole]));
    assert_eq!([&in_hole, &between, &far].map(|it| holds(&rest, it)), [false, true, true]);
}

#[test]
fn a_polygon_holds_itself_and_a_small_one_of_many_vertices() {
    let round = |radius: f64, count: u32| {
        let angles = (0..count).map(|it| f64::from(it) * std::f64::consts::TAU / f64::from(count));
        let ring = angles.map(|it| [4.5 + radius * it.cos(), 52.0 + radius * it.sin()]);
        of("polygon", json!([ring.collect::<Vec<_>>()]))
    };
    let (large, small) = (round(2.0, 9), round(0.05, 40));
    assert!(holds(&large, &small) && holds(&small, &small) && !holds(&small, &large));
}

#[test]
fn a_circle_holds_a_single_line_by_one_edge_but_several_lines_by_all() {
    let circle = geometry(json!({"type": "Circle", "coordinates": [5, 5], "radius": "200km"}));
    let line = json!([[5, 5], [5.5, 5], [40, 5]]);
    assert!(holds(&circle, &of("linestring", line.clone())));
    assert!(!holds(&circle, &of("multilinestring", json!([line]))));
}

#[test]
fn a_record_skips_what_a_query_refuses_or_ignores() {
    let json = json!({"type": "MultiPoint", "coordinates": [[1, 2], [3, 4, 5]]});
    assert_eq!(Shape::from_record(&json), Ok((Shape::MultiPoint(vec![[1.0, 2.0]]), true)));
    let shape = Shape::from_json(&json).unwrap();
    assert_eq!(shape.to_string(), r#"{"type":"multipoint","coordinates":[[1,2],[3,4]]}"#);
    for (json, words) in [
        (json!({"type": "blob"}), "no known type"),
        (json!({"type": "point", "coordinates": [1]}), "a position"),
        (json!({"type": "point", "coordinates": [1e300, 0]}), "degrees"),
        (json!({"type": "linestring", "coordinates": [[1, 2]]}), "two positions"),
        (json!({"type": "polygon", "coordinates": [[[1, 2], [3, 4], [1, 2]]]}), "three different"),
        (json!({"type": "polygon", "coordinates": [[]]}), "empty"),
        (json!({"type": "circle", "coordinates": [1, 2], "radius": "-1m"}), "radius"),
        (json!({"type": "envelope", "coordinates": [[1, 2], [3, 95]]}), "corners"),
        (
            json!({"type": "geometrycollection", "geometries": [{"type": "geometrycollection"}]}),
            "another",
        ),
    ] {
        let error = Shape::from_json(&json).unwrap_err().to_string();
        assert!(error.contains(words), "{json}: {error}");
    }
}

#[test]
fn a_shape_that_holds_its_own_end_mark_is_put_together_again() {
    let mut bytes = of("point", json!([4.9, 52.4])).to_bytes();
    // These are the lowest bytes of a coordinate, which then needs to be a tiny one.
    bytes[2..].copy_from_slice([*b"##\xff\0\0\0\0\0", [0; 8], 1f64.to_le_bytes()].as_flattened());
    let values = [&b"47c"[..], &frame(&bytes), &frame(&bytes)].join(&0xff);
    let pieces = || values.split(|&byte| byte == 0xff);
    let shapes = FramedShapes::new(pieces());
    assert_eq!(shapes.iter().collect::<Vec<_>>(), [Ok(&bytes[..]), Ok(&bytes[..])]);
    assert_eq!(FramedShapes::check(pieces()), Ok(()));
    assert!(FramedShapes::check(pieces().take(2)).is_err());
}

/// Positions from a small grid with the poles and the antimeridian, so that rings cross themselves,
/// repeat vertices and share edges.
fn tangle(random: &mut fastrand::Rng) -> Shape {
    let (lons, lats): (&[f64], &[f64]) = match random.u8(..3) {
        0 => (&[-180.0, -90.0, 0.0, 45.0, 90.0, 180.0], &[-90.0, -45.0, 0.0, 45.0, 90.0]),
        1 => (&[0.0, 1.0, 2.0, 3.0], &[0.0, 1.0, 2.0, 3.0]),
        _ => (&[0.0, 1e-300, 1e-14, 1.0], &[0.0, 1e-14, 2e-14, 1.0]),
    };
    let (kind, rings) = (random.u8(..8), random.usize(1..4));
    let mut line = || -> Vec<Position> {
        let len = random.usize(2..8);
        (0..len)
            .map(|_| [lons[random.usize(..lons.len())], lats[random.usize(..lats.len())]])
            .collect()
    };
    match kind {
        0 => Shape::MultiPoint(line()),
        1 => Shape::LineString(line()),
        2 => Shape::Envelope([line()[0], line()[1]]),
        3 => Shape::Circle { centre: line()[0], radius: ["0", "100km", "1e9km"][rings - 1].into() },
        _ => Shape::Polygon((0..rings).map(|_| line()).collect()),
    }
}

#[test]
fn degenerate_shapes_are_indexed_and_compared() {
    let mut random = fastrand::Rng::with_seed(15);
    let shapes = (0..120).map(|_| tangle(&mut random));
    let valid = shapes.filter(|shape| Shape::from_json(&shape.to_json()).is_ok());
    let all: Vec<_> = valid.map(|it| (Geometry::new(&it).expect("it is valid"), it)).collect();
    for (geometry, shape) in &all {
        assert!(geometry.index_terms().is_ok() && geometry.covered().is_ok(), "{shape}");
        let indexed = Geometry::from_bytes(&geometry.to_bytes()).unwrap();
        for (query, other) in &all {
            for relation in [Relation::Intersects, Relation::Within] {
                assert!(query.finds(&indexed, relation).is_ok(), "{other} {relation:?} {shape}");
            }
        }
    }
}

#[test]
fn damaged_bytes_give_a_shape_or_an_error() {
    let members = [
        json!({"type": "polygon", "coordinates": [square(1.0, 2.0)]}),
        json!({"type": "multilinestring", "coordinates": [square(1.0, 2.0)]}),
        json!({"type": "circle", "coordinates": [1, 2], "radius": "1km"}),
        json!({"type": "envelope", "coordinates": [[1, 2], [3, 4]]}),
    ];
    let whole = geometry(json!({"type": "geometrycollection", "geometries": members}));
    let bytes = whole.to_bytes();
    for place in 0..bytes.len() {
        assert!(Geometry::from_bytes(&bytes[..place]).is_err());
        for bit in [0x01, 0x40, 0x80] {
            let mut damaged = bytes.clone();
            damaged[place] ^= bit;
            if let Ok(damaged) = Geometry::from_bytes(&damaged) {
                assert!(whole.finds(&damaged, Relation::Intersects).is_ok(), "{place} {bit}");
            }
        }
    }
}

#[test]
fn a_section_reads_back_and_loses_nothing_unnoticed() {
    let tiny = of("polygon", json!([square(1.0, 1.004)]));
    let shapes = [(0, &tiny), (2, &of("point", json!([1, 2]))), (2, &tiny)];
    let shapes = shapes.map(|(doc, shape)| (DocNum(doc), shape.covered().unwrap()));
    let mut file = vec![0; 3];
    write_section(&mut file, 3, &shapes).unwrap();
    let read = |file: &[u8]| {
        let section = ShapeSection::read(file, 3, 3)?;
        section.check_cells().and_then(|()| section.decode().collect::<Result<Vec<_>, _>>())
    };
    assert_eq!(read(&file).unwrap(), shapes);
    assert!(!shapes[0].1.inner_cells.is_empty());
    for place in 0..file.len() {
        assert!(read(&file[..place]).is_err());
        let mut damaged = file.clone();
        damaged[place] ^= 0xff;
        let counts = |all: &[(DocNum, zap_shapes::CoveredShape)]| -> Vec<_> {
            all.iter().map(|(doc, shape)| (*doc, shape.size())).collect()
        };
        assert!(read(&damaged).iter().all(|found| counts(found) == counts(&shapes)), "{place}");
    }
}
