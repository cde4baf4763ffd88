//! A geometry to and from the bytes that [`layout`] describes.

use std::io;

use s2rst::r3::Vector;
use s2rst::s1::ChordAngle;
use s2rst::s2::encoding::S2Encode;
use s2rst::s2::point_compression::decode_points_compressed;
use s2rst::s2::polyline::Polyline;
use s2rst::s2::{Cap, Level, Loop, Point, Polygon, Rect};
use s2rst::{r1, s1};

use super::part::{Part, ring};
use super::{Geometry, boxes};
use crate::ShapeError;
use crate::layout::{self, Member, PLAIN, RawPart, RawRing, RawShape, Vertices, Xyz};
use crate::shape::Result;

pub(super) fn decode(shape: RawShape<'_>) -> Result<Geometry> {
    let mut members = Vec::new();
    for Member { shape_type, parts } in shape.members {
        let parts =
            parts.into_iter().filter(|it| !matches!(it, RawPart::Line(it) if it.is_empty()));
        members.push(Member { shape_type, parts: parts.map(part).collect::<Result<_>>()? });
    }
    Ok(Geometry::of(members, shape.is_collection))
}

fn part(raw: RawPart<'_>) -> Result<Part> {
    Ok(match raw {
        RawPart::Point(xyz) => Part::Point(point(xyz)),
        RawPart::Line(all) => Part::Line(Polyline::new(all.into_iter().map(point).collect())),
        RawPart::Polygon(rings) => {
            let loops = rings.into_iter().filter_map(|it| decode_ring(it).transpose());
            Part::Polygon(Box::new(Polygon::from_loops(loops.collect::<Result<_>>()?)))
        }
        RawPart::Circle { centre, squared_chord } => {
            let radius = ChordAngle::from_length2(squared_chord);
            Part::Circle(Cap::from_center_chord_angle(point(centre), radius))
        }
        RawPart::Envelope(sides) => Part::Envelope(rect(sides)),
    })
}

fn point([x, y, z]: Xyz) -> Point {
    Point(Vector { x, y, z })
}

pub(super) fn rect([south, north, west, east]: [f64; 4]) -> Rect {
    let (lat, lng) = (r1::Interval::new(south, north), s1::Interval::new(west, east));
    if lat.is_empty() || lng.is_empty() { Rect::empty() } else { Rect::new(lat, lng) }
}

/// The crate's decoder refuses rings that Bleve writes, such as those that repeat a vertex.
fn decode_ring(RawRing { vertices, holds_origin }: RawRing<'_>) -> Result<Option<Loop>> {
    let vertices = match vertices {
        Vertices::Plain(all) => all.into_iter().map(point).collect(),
        Vertices::Packed { level, count, mut bytes } => {
            decode_points_compressed(&mut bytes, Level::new(level), count as usize)
                .or(Err(ShapeError::Invalid("a polygon's packed vertices are damaged")))?
        }
    };
    // A ring of one vertex stands for nothing or for the whole sphere.
    let mut decoded =
        if vertices.len() == 1 { holds_origin.then(Loop::full) } else { ring(vertices) };
    if let Some(ring) = decoded.as_mut().filter(|ring| ring.contains_origin() != holds_origin) {
        ring.invert();
    }
    Ok(decoded)
}

pub(super) fn encode(geometry: &Geometry) -> Vec<u8> {
    let members: Vec<_> = geometry.members.iter().map(encode_member).collect();
    let mut out = Vec::new();
    if geometry.is_collection {
        out.push(layout::COLLECTION);
        for number in [members.len()].into_iter().chain(members.iter().map(Vec::len)) {
            out.extend((number as u32).to_be_bytes());
        }
    }
    out.extend(members.concat());
    out
}

pub(super) fn encode_member(member: &Member<Part>) -> Vec<u8> {
    let mut out = vec![member.shape_type];
    if member.is_multiple() {
        out.extend((member.parts.len() as u32).to_be_bytes());
    }
    for part in &member.parts {
        encode_part(part, &mut out).expect("a vector takes any bytes");
    }
    out
}

fn encode_part(part: &Part, out: &mut Vec<u8>) -> io::Result<()> {
    match part {
        Part::Point(point) => {
            out.push(PLAIN);
            point.encode(out)
        }
        Part::Line(line) => line.encode(out),
        Part::Polygon(polygon) => {
            out.extend([PLAIN, 1, polygon.has_holes().into()]);
            out.extend((polygon.num_loops() as u32).to_le_bytes());
            for ring in polygon.loops() {
                Polyline::new(ring.vertices().to_vec()).encode(out)?;
                out.push(ring.contains_origin().into());
                out.extend(ring.depth().to_le_bytes());
                boxes::of_ring(ring).encode(out)?;
            }
            boxes::around([part]).encode(out)
        }
        Part::Circle(cap) => cap.encode(out),
        Part::Envelope(rect) => rect.encode(out),
    }
}
