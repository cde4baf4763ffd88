//! Geo shapes, and geo points under the `s2` plugin, in indexes that Bleve wrote and that we merged.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use fastrand::Rng;
use serde_json::{Value, json};

use super::answers::{Answer, Indexes};
use super::{Session, compare, difference, write_lines};
use crate::interop::search::queries::pick;

const RECORDS: usize = 200;
const RELATIONS: [&str; 4] = ["intersects", "within", "contains", "disjoint"];
/// Places that shapes gather around: an ordinary one, the antimeridian, a pole, a corner of S2's cube,
/// and the centre of a face, where Bleve packs the vertices of polygons.
const PLACES: [[f64; 2]; 6] =
    [[5.0, 52.0], [5.0, 52.0], [179.5, -17.0], [20.0, 86.0], [45.0, 35.3], [0.0, 0.0]];

pub(in crate::interop) fn check(session: &Session) -> Result<()> {
    let rng = &mut Rng::with_seed(session.options.seed);
    let shapes: Vec<_> = (0..RECORDS).map(|_| shape(rng)).collect();
    let [theirs, ours] = build(session, &shapes, rng)?;
    let mut requests = |query: &dyn Fn(&mut Rng) -> Value| -> Vec<_> {
        let request = |_| json!({"query": query(rng), "size": RECORDS, "sort": ["_id"]});
        (0..session.options.requests).map(request).collect()
    };
    let geometry = |rng: &mut Rng| {
        let shape = if rng.u8(..5) == 0 { pick(&shapes, rng).clone() } else { shape(rng) };
        json!({"shape": shape, "relation": pick(&RELATIONS, rng)})
    };
    let exact = [
        requests(
            &|rng| json!({"field": pick(&["old", "old", ""], rng), "geometry": geometry(rng)}),
        ),
        requests(&point_query),
    ];
    let mut differing = 0;
    for requests in &exact {
        differing += compare(&theirs, requests)? + compare(&ours, requests)?;
    }
    // Bleve's shortcuts make some of its answers to `geometry_v2` wrong, but they depend only on the cells.
    let by_cells = requests(&|rng| json!({"field": "new", "geometry_v2": geometry(rng)}));
    let all = [&exact[0][..], &exact[1], &by_cells].concat();
    differing += bleve_finds_alike([&theirs, &ours], &all)?;
    ensure!(
        differing == 0,
        "{differing} requests differ; the files are in {:?}",
        session.directory
    );
    Ok(())
}

/// Bleve's index of the records, and ours: two halves, merged without a record that was deleted.
fn build<'a>(session: &'a Session, shapes: &[Value], rng: &mut Rng) -> Result<[Indexes<'a>; 2]> {
    let field = |kind: &str| {
        let field = json!({"type": kind, "index": true, "include_in_all": kind == "geoshape"});
        json!({"dynamic": false, "fields": [field]})
    };
    let fields =
        json!({"old": field("geoshape"), "new": field("geoshape_v2"), "at": field("geopoint")});
    write_lines(session, "shapes.json", &[json!({"default_mapping": {"properties": fields}})])?;
    let mut record = |(id, shape): (usize, &Value)| json!({"_id": id.to_string(), "old": shape, "new": shape, "at": near(*pick(&PLACES, rng), 2.0, rng)});
    let mut records: Vec<_> = shapes.iter().enumerate().map(&mut record).collect();
    write_lines(session, "shapes.jsonl", &records)?;
    records.insert(1, record((RECORDS, &shapes[0])));
    write_lines(session, "first.jsonl", &records[..RECORDS / 2])?;
    write_lines(session, "second.jsonl", &records[RECORDS / 2..])?;
    write_lines(session, "none.jsonl", &[])?;

    session.zap("build none.jsonl --mapping shapes.json --spatial-plugin s2 -o shapes-by-go")?;
    session.go("index -update -o shapes-by-go shapes.jsonl")?;
    session.zap("build first.jsonl --mapping shapes-by-go -o first")?;
    session.zap("build second.jsonl --mapping shapes-by-go -o second")?;
    session.zap(&format!("delete first {RECORDS}"))?;
    session.zap("merge first second -o shapes-by-zap")?;
    let names = ["shapes-by-go", "shapes-by-zap"];
    names.iter().try_for_each(|name| session.zap(&format!("verify {name}")).map(drop))?;
    Ok(names.map(|name| Indexes { session, names: vec![name.to_owned()], has_synonyms: false }))
}

/// Returns to how many of `requests` Bleve gives other answers in one index than in the other.
fn bleve_finds_alike(indexes: [&Indexes; 2], requests: &[Value]) -> Result<usize> {
    let answers = indexes[0].theirs(requests)?.into_iter().zip(indexes[1].theirs(requests)?);
    let (mut differing, mut with_hits) = (0, 0);
    for (request, answers) in requests.iter().zip(answers) {
        let (Answer::Result(expected), Answer::Result(found)) = &answers else {
            anyhow::bail!("Bleve does not answer {request}: {answers:?}");
        };
        with_hits += usize::from(found["total_hits"] != 0);
        if let Err(difference) = difference::between(request, &nameless(expected), &nameless(found))
        {
            println!("    {request}\n        {difference}");
            differing += 1;
        }
    }
    ensure!(with_hits > requests.len() / 3, "too few have hits to show much");
    let alike = requests.len() - differing;
    println!("requests: Bleve answers {alike} of {} alike in its shapes and ours", requests.len());
    Ok(differing)
}

/// A result whose hits do not name their index.
fn nameless(result: &Value) -> Value {
    let mut result = result.clone();
    result["hits"].as_array_mut().into_iter().flatten().for_each(|hit| hit["index"] = "".into());
    result
}

fn near([lon, lat]: [f64; 2], reach: f64, rng: &mut Rng) -> [f64; 2] {
    let mut offset = || reach * (2.0 * rng.f64() - 1.0);
    wrap([lon + offset(), lat + offset()])
}

fn wrap([lon, lat]: [f64; 2]) -> [f64; 2] {
    [(lon + 540.0) % 360.0 - 180.0, lat.min(90.0)].map(|it| (it * 1e6).round() / 1e6)
}

/// An anticlockwise ring that lies between `reach` and 0.6 of it from `centre`.
fn ring([lon, lat]: [f64; 2], reach: f64, rng: &mut Rng) -> Vec<[f64; 2]> {
    let corners = *pick(&[5, 6, 9, 40], rng);
    let corner = |index: u32| {
        let (sin, cos) = (TAU * f64::from(index) / f64::from(corners)).sin_cos();
        let radius = reach * (0.6 + 0.4 * rng.f64());
        wrap([lon + radius * cos, lat + radius * sin])
    };
    let ring: Vec<_> = (0..corners).map(corner).collect();
    [&ring[..], &ring[..1]].concat()
}

fn shape(rng: &mut Rng) -> Value {
    let place = *pick(&PLACES, rng);
    match rng.u8(..10) {
        0 => {
            json!({"type": "GeometryCollection", "geometries": [member(place, rng), member(place, rng)]})
        }
        _ => member(place, rng),
    }
}

fn member(place: [f64; 2], rng: &mut Rng) -> Value {
    let (centre, reach) = (near(place, 1.0, rng), *pick(&[0.002, 0.1, 0.7, 2.5], rng));
    let line = |rng: &mut Rng| Vec::from_iter((0..rng.u8(2..5)).map(|_| near(centre, reach, rng)));
    let beside = [centre[0] + 2.5 * reach, centre[1]];
    let (kind, coordinates) = match rng.u8(..10) {
        0 => ("point", json!(centre)),
        1 => ("multipoint", json!(line(rng))),
        2 => ("linestring", json!(line(rng))),
        3 => ("multilinestring", json!([line(rng), line(rng)])),
        4 => ("envelope", json!(line(rng)[..2])),
        5 => {
            return json!({"type": "circle", "coordinates": centre, "radius": format!("{}km", reach * 100.0)});
        }
        6 => ("multipolygon", json!([[ring(centre, reach, rng)], [ring(beside, reach, rng)]])),
        7 => {
            let hole: Vec<_> = ring(centre, reach * 0.3, rng).into_iter().rev().collect();
            ("Polygon", json!([ring(centre, reach, rng), hole]))
        }
        8 if place == [0.0, 0.0] => ("polygon", json!([[[0, 0], [reach, 0], [0, reach], [0, 0]]])),
        _ => ("polygon", json!([ring(centre, reach, rng)])),
    };
    json!({"type": kind, "coordinates": coordinates})
}

fn point_query(rng: &mut Rng) -> Value {
    let (centre, reach) = (near(*pick(&PLACES, rng), 1.0, rng), *pick(&[0.3, 1.0, 2.5], rng));
    let corner = |east: f64| wrap([centre[0] + east * reach, centre[1] - east * reach]);
    match rng.u8(..3) {
        0 => json!({"field": "at", "location": centre, "distance": format!("{}km", reach * 100.0)}),
        1 => json!({"field": "at", "top_left": corner(-1.0), "bottom_right": corner(1.0)}),
        _ => {
            let mut corners = ring(centre, reach, rng);
            if rng.u8(..4) == 0 {
                corners.reverse();
            }
            json!({"field": "at", "polygon_points": corners})
        }
    }
}
