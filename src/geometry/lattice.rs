//! The images of a periodic cell of any shape.
//!
//! Of all the ways to tile space with a lattice, this takes bricks: each layer of boxes is shifted
//! against the last. A sheared cell is then still a box, whose neighbours slide past it, and adding
//! one edge to another, which keeps the tilt small, changes no position.

use nalgebra::{Matrix3, Vector3};

use super::Aabb;
use crate::float::narrow;
use crate::{Error, Float, Result};

/// Each is the edge along which rows run, the one that joins rows, and the one that joins layers.
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
/// Each round at least halves an edge that is much too long, and a step needs one or two.
const MOST_ROUNDS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    /// As columns. In a plane the third is the unit vector along z, and nothing repeats along it.
    pub edges: Matrix3<f64>,
    pub center: Vector3<f64>,
    /// 2 or 3.
    pub axes: usize,
    /// The edges in the order in which a point is wrapped: layers first.
    order: [usize; 3],
    /// For each edge, the direction of the brick's side that it crosses, over the brick's height.
    duals: [Vector3<f64>; 3],
    /// Whether the brick's sides are along the axes.
    pub is_upright: bool,
}

impl Lattice {
    /// It may replace the `edges` by shorter ones that give the same images. The brick stays upright
    /// if they allow it, and the velocity `gradient` keeps it so.
    pub fn new(
        mut edges: Matrix3<f64>,
        center: Vector3<f64>,
        axes: usize,
        gradient: &Matrix3<f64>,
    ) -> Self {
        let is_triangular = |[a, b, c]: [usize; 3]| {
            [(b, a), (c, a), (c, b)]
                .iter()
                .all(|&entry| edges[entry] == 0.0 && gradient[entry] == 0.0)
        };
        let upright =
            ORDERS.into_iter().find(|&order| is_triangular(order) && (axes == 3 || order[2] == 2));
        if upright.is_none() {
            edges = shortened(edges, axes);
        }
        let order = upright.unwrap_or(ORDERS[0]);
        let (mut duals, mut sides) = ([Vector3::zeros(); 3], [Vector3::zeros(); 3]);
        for (place, &edge) in order.iter().enumerate().take(axes) {
            for &earlier in order[..place].iter().rev() {
                let turns = duals[earlier].dot(&edges.column(edge)).round();
                if turns != 0.0 {
                    edges.set_column(edge, &(edges.column(edge) - edges.column(earlier) * turns));
                }
            }
            let mut side = edges.column(edge).into_owned();
            for &earlier in &order[..place] {
                side -= sides[earlier] * duals[earlier].dot(&side);
            }
            sides[edge] =
                if upright.is_some() { Vector3::ith(edge, edges[(edge, edge)]) } else { side };
            duals[edge] = sides[edge] / sides[edge].norm_squared();
        }
        let [rows, joining, layers] = order;
        Self {
            edges,
            center,
            axes,
            order: [layers, joining, rows],
            duals,
            is_upright: upright.is_some(),
        }
    }

    /// As [`new`](Self::new), for edges that a user or a file gives.
    pub fn checked(
        edges: Matrix3<f64>,
        center: Vector3<f64>,
        axes: usize,
        gradient: &Matrix3<f64>,
    ) -> Result<Self> {
        let refuse = |cause| Err(Error::invalid_input("the periodic cell", cause));
        let lengths = [0, 1, 2].map(|edge| edges.column(edge).norm());
        if !(center.sum().is_finite()
            && lengths.iter().all(|length| (1e-30..1e30).contains(length)))
        {
            return refuse("its corner must be finite, and each edge from 1e-30 to 1e30 m long");
        }
        if axes == 2
            && (edges.column(2) != Vector3::z() || edges.row(2) != Vector3::z().transpose())
        {
            return refuse("in a two-dimensional world its edges must lie in the plane");
        }
        if edges.determinant() <= 1e-9 * lengths.iter().product::<f64>() {
            return refuse(
                "it is flat or inside out; its edges must be right-handed, in their order",
            );
        }
        Ok(Self::new(edges, center, axes, gradient))
    }

    #[inline]
    pub fn is_tilted(&self) -> bool {
        !self.is_upright || self.edges != Matrix3::from_diagonal(&self.edges.diagonal())
    }

    /// Of the brick; infinite along z in a plane.
    pub fn heights(&self) -> [f64; 3] {
        let height = |edge: usize| {
            if self.is_upright { self.edges[(edge, edge)] } else { 1.0 / self.duals[edge].norm() }
        };
        [0, 1, 2].map(|edge| if edge < self.axes { height(edge) } else { f64::INFINITY })
    }

    /// The ends of the box around the brick.
    pub fn extent(&self, axis: usize) -> Option<(f64, f64)> {
        let along = |dual: &Vector3<f64>| (dual[axis] / dual.norm_squared()).abs();
        let length = if self.is_upright {
            self.edges[(axis, axis)]
        } else {
            self.duals[..self.axes].iter().map(along).sum()
        };
        (axis < self.axes)
            .then(|| (self.center[axis] - 0.5 * length, self.center[axis] + 0.5 * length))
    }

    /// Each dual with its edge, in the order in which they are applied.
    #[inline(always)]
    pub fn steps<F: Float>(&self) -> [[Vector3<F>; 2]; 3] {
        let step =
            |edge: usize| [narrow(self.duals[edge]), narrow(self.edges.column(edge).into_owned())];
        [step(self.order[0]), step(self.order[1]), step(self.order[2])]
    }

    /// The sum of edges that brings `offset` into a brick around zero. What is left is the shortest
    /// image of it, if any is shorter than half of each height.
    #[inline]
    pub fn nearest_shift(&self, offset: Vector3<f64>) -> Vector3<f64> {
        self.steps::<f64>().iter().fold(Vector3::zeros(), |shift, [dual, edge]| {
            let turns = dual.dot(&(offset - shift));
            if turns.abs() <= 0.5 { shift } else { shift + edge * turns.round() }
        })
    }

    /// Visits at least those images of `point` that are in `bounds`, which is a few cells wide.
    pub fn for_each_image(
        &self,
        point: Vector3<f64>,
        bounds: &Aabb,
        visit: &mut dyn FnMut(Vector3<f64>),
    ) {
        let (middle, half, [layers, rows, row]) =
            (bounds.center(), bounds.size() * 0.5, self.steps::<f64>());
        let along = move |[dual, edge]: [Vector3<f64>; 2], from: Vector3<f64>| {
            let (place, spread) =
                (dual.dot(&(middle - from)), dual.abs().dot(&half) * (1.0 + 1e-9));
            let turns = (place - spread).ceil() as i64..=(place + spread).floor() as i64;
            turns.take(16).map(move |turns| from + edge * turns as f64)
        };
        along(layers, point)
            .flat_map(|at| along(rows, at))
            .flat_map(|at| along(row, at))
            .for_each(visit);
    }

    /// A map that makes the cell a box, with that box's sides, and the most that it stretches a line.
    pub fn straightening(&self) -> (Matrix3<f64>, Vector3<f64>, f64) {
        let mut map =
            shortened(self.edges, self.axes).try_inverse().unwrap_or_else(Matrix3::identity);
        let sides = Vector3::from_fn(|row, _| 1.0 / map.row(row).norm());
        map = Matrix3::from_diagonal(&sides) * map;
        // No eigenvalue is above the largest sum of sizes in a row.
        (map, sides, (map * map.transpose()).abs().column_sum().max().sqrt())
    }
}

/// Takes whole edges from each other for as long as that shortens one.
fn shortened(mut edges: Matrix3<f64>, axes: usize) -> Matrix3<f64> {
    for _ in 0..MOST_ROUNDS {
        let before = edges;
        for (long, short) in
            (0..axes).flat_map(|a| (0..axes).map(move |b| (a, b))).filter(|(a, b)| a != b)
        {
            let share =
                edges.column(long).dot(&edges.column(short)) / edges.column(short).norm_squared();
            if share.abs() > 0.51 {
                edges.set_column(long, &(edges.column(long) - edges.column(short) * share.round()));
            }
        }
        if edges == before {
            break;
        }
    }
    edges
}
