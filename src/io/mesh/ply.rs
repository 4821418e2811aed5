//! PLY, as text or binary: its vertices and faces. All else in it is passed over.

use nalgebra::Vector3;

use super::polygon::{add_polygon, corner};
use crate::Result;
use crate::geometry::TriMesh;
use crate::io::binary::{Cursor, Form, Scalar};
use crate::io::text::quoted;

struct Property {
    name: String,
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
    kind: Scalar,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    Cursor::new(&bytes[..bytes.len().min(64)])
        .statement()
        .is_some_and(|line| line.trim().eq_ignore_ascii_case("ply"))
}

pub(super) fn parse(bytes: &[u8]) -> Result<TriMesh> {
    let mut file = Cursor::new(bytes);
    let elements = header(&mut file)?;
    let (mut vertices, mut polygons) = (Vec::new(), Vec::new());
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        for _ in 0..element.count {
            let mut vertex = Vector3::repeat(f64::NAN);
            for Property { name, length, kind } in &element.properties {
                match (&*element.name, &**name, length) {
                    (owner, name, Some(length)) => {
                        let length = file.number(*length)? as usize;
                        let list = file.numbers(*kind, length)?;
                        if owner == "face" && ["vertex_indices", "vertex_index"].contains(&name) {
                            polygons.push((list, file.clone()));
                        }
                    }
                    ("vertex", axis @ ("x" | "y" | "z"), _) => {
                        vertex[usize::from(axis.as_bytes()[0] - b'x')] = file.number(*kind)?
                    }
                    _ => _ = file.number(*kind)?,
                }
            }
            if element.name == "vertex" {
                if !vertex.iter().all(|coordinate| coordinate.is_finite()) {
                    return Err(file.error("a vertex needs a finite x, y and z"));
                }
                vertices.push(vertex);
            }
        }
    }
    if !file.is_at_end() {
        return Err(file.error("the file holds more than its header counts"));
    }
    let mut faces = Vec::new();
    for (list, place) in polygons {
        let corners =
            list.iter().map(|&number| corner(number, vertices.len())).collect::<Result<_, _>>();
        corners
            .and_then(|corners| add_polygon(corners, &vertices, &mut faces))
            .map_err(|cause| place.error(cause))?;
    }
    if faces.is_empty() {
        Err(file.error("the file has no faces"))
    } else {
        TriMesh::new(vertices, faces)
    }
}

fn header(file: &mut Cursor) -> Result<Vec<Element>> {
    let (mut elements, mut form) = (Vec::<Element>::new(), None);
    loop {
        let line =
            file.statement().ok_or_else(|| file.error("the file is cut short in its header"))?;
        let lower = line.to_ascii_lowercase();
        match (&lower.split_whitespace().collect::<Vec<_>>()[..], elements.last_mut()) {
            (["ply"] | ["comment" | "obj_info", ..], _) => {}
            (["format", "ascii", _], _) => form = Some(Form::Text),
            (["format", "binary_little_endian", _], _) => form = Some(Form::LittleEndian),
            (["format", "binary_big_endian", _], _) => form = Some(Form::BigEndian),
            (&["element", name, count], _) => elements.push(Element {
                name: name.into(),
                count: file.count(count)?,
                properties: Vec::new(),
            }),
            (&["property", kind, name], Some(element)) => {
                element.properties.push(Property {
                    name: name.into(),
                    length: None,
                    kind: file.scalar(kind)?,
                });
            }
            (&["property", "list", length, kind, name], Some(element)) => {
                let (length, kind) = (Some(file.scalar(length)?), file.scalar(kind)?);
                element.properties.push(Property { name: name.into(), length, kind });
            }
            (["end_header"], _) => {
                file.form = form.ok_or_else(|| file.error("the header states no format"))?;
                return Ok(elements);
            }
            _ => return Err(file.error(format!("{} is not a line of a PLY header", quoted(&line)))),
        }
    }
}
