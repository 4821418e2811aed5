//! Where two convex bodies meet.
//!
//! Along any direction their extents overlap by some *depth*, and the contact's normal is the
//! direction of least depth. There the two farthest points lie on one normal line, so the gradient
//! of the overlap is a unit force at one point, and an elastic contact keeps its energy. Newton's
//! method finds that direction from the last step's, mostly at once.

use nalgebra::{Matrix3, Vector2, Vector3};

use super::core::{CROWN, Core, crowned};

/// Newton's step ends the search if it turns the normal by less than this, in rad: between smooth
/// bodies, and where it might cross onto a crown.
const SETTLED: (f64, f64) = (2e-3, 0.02 * CROWN);
/// And if it moves neither point by more than this, in sizes.
const SLIGHT: f64 = 4e-3;
const LONGEST_TURN: f64 = 0.5;
const MOST_STEPS: usize = 30;
const MOST_CUTS: usize = 16;

/// A shape in its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a> {
    pub core: &'a Core,
    /// The factor on the core's lengths. The rounding has it already.
    pub scale: f64,
    pub rounding: f64,
    /// The core's axes, as columns.
    pub axes: &'a Matrix3<f64>,
}

/// The unit normal points from the second body to the first.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Meeting {
    pub normal: Vector3<f64>,
    pub overlap: f64,
    /// From the first body's centre to the middle of the overlap.
    pub arm: Vector3<f64>,
}

/// A direction along which two bodies are out of reach of each other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parting(pub Vector3<f64>);

/// Two bodies that may meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approach<'a> {
    pub bodies: [Body<'a>; 2],
    /// From the second's centre to the first's.
    pub offset: Vector3<f64>,
    /// The widest gap that counts as a meeting.
    pub reach: f64,
    /// About the radius of the smaller.
    pub size: f64,
}

/// Some unit vector at right angles to a unit vector.
#[inline(always)]
pub(crate) fn perpendicular(unit: Vector3<f64>) -> Vector3<f64> {
    tangents(unit)[0]
}

/// Two such vectors, at right angles. For a normal in the plane `z = 0`, neither leans out of it.
#[inline(always)]
fn tangents(unit: Vector3<f64>) -> [Vector3<f64>; 2] {
    let (x, y, z, sign) = (unit.x, unit.y, unit.z, 1f64.copysign(unit.x));
    let factor = -1.0 / (sign + x);
    let mixed = y * z * factor;
    [
        Vector3::new(-sign * y, 1.0 + sign * y * y * factor, sign * mixed),
        Vector3::new(-z, mixed, sign + z * z * factor),
    ]
}

/// A symmetric matrix in a contact's plane.
#[derive(Clone, Copy, Debug)]
struct Bend([f64; 3]);

impl Bend {
    #[inline(always)]
    fn times(&self, vector: Vector2<f64>) -> Vector2<f64> {
        let [uu, uv, vv] = self.0;
        Vector2::new(uu * vector.x + uv * vector.y, uv * vector.x + vv * vector.y)
    }
}

/// One body's farthest point.
#[derive(Clone, Copy)]
struct Tip {
    /// Of the surface, from the centre.
    height: f64,
    /// Of the core, from the centre.
    point: Vector3<f64>,
    bend: Bend,
}

impl Body<'_> {
    pub fn ball(radius: f64) -> Body<'static> {
        const UPRIGHT: &Matrix3<f64> = &Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        Body { core: &Core::Point, scale: 1.0, rounding: radius, axes: UPRIGHT }
    }

    #[inline(always)]
    pub(super) fn own(&self, direction: Vector3<f64>) -> Vector3<f64> {
        let along = |[x, y, z]: [f64; 3]| x * direction.x + y * direction.y + z * direction.z;
        let [x, y, z] = self.axes.data.0;
        Vector3::new(along(x), along(y), along(z))
    }

    #[inline(always)]
    fn outward(&self, own: Vector3<f64>) -> Vector3<f64> {
        let [x, y, z] = self.axes.data.0;
        Vector3::from(x) * own.x + Vector3::from(y) * own.y + Vector3::from(z) * own.z
    }

    /// No point of it is farther from its centre along a unit vector.
    #[inline(always)]
    pub fn height_bound(&self, direction: Vector3<f64>) -> f64 {
        self.core.height_bound(self.own(direction)) * self.scale + self.rounding
    }

    #[inline(always)]
    fn tip(&self, direction: Vector3<f64>, [u, v]: [Vector3<f64>; 2]) -> Tip {
        let (direction, u, v) = (self.own(direction), self.own(u), self.own(v));
        let diagonal = |bends: Vector3<f64>| {
            let (bent_u, bent_v) = (bends.component_mul(&u), bends.component_mul(&v));
            [bent_u.dot(&u), bent_u.dot(&v), bent_v.dot(&v)]
        };
        // The commonest cores have no need of their whole matrix of bends.
        let (height, point, [uu, uv, vv]) = if let Core::Ellipsoid(axes) = self.core {
            let squares = axes.component_mul(axes);
            let stretched = squares.component_mul(&direction);
            let height = stretched.dot(&direction).sqrt();
            let (inverse, [uu, uv, vv]) = (1.0 / height, diagonal(squares));
            let point = stretched * inverse;
            let (a, b) = (point.dot(&u), point.dot(&v));
            (
                height,
                point,
                [(uu - a * a) * inverse, (uv - a * b) * inverse, (vv - b * b) * inverse],
            )
        } else if let Some(half) = self.core.straight_halves() {
            let (x, y, z) = (
                crowned(direction.x, CROWN),
                crowned(direction.y, CROWN),
                crowned(direction.z, CROWN),
            );
            let part = |k: usize| Vector3::new(half.x * x[k], half.y * y[k], half.z * z[k]);
            (half.dot(&Vector3::new(x[0], y[0], z[0])), part(1), diagonal(part(2)))
        } else {
            self.curved_tip(direction, [u, v])
        };
        Tip {
            height: height * self.scale + self.rounding,
            point: self.outward(point) * self.scale,
            bend: Bend([uu * self.scale, uv * self.scale, vv * self.scale]),
        }
    }

    #[inline(never)]
    fn curved_tip(
        &self,
        direction: Vector3<f64>,
        [u, v]: [Vector3<f64>; 2],
    ) -> (f64, Vector3<f64>, [f64; 3]) {
        let reach = self.core.reach(direction);
        let (bent_u, bent_v) = (reach.bend * u, reach.bend * v);
        (reach.height, reach.point, [bent_u.dot(&u), bent_u.dot(&v), bent_v.dot(&v)])
    }

    /// Its meeting with a half-space, whose surface is `distance` from its centre along `normal`.
    #[inline]
    pub fn against(&self, normal: Vector3<f64>, distance: f64) -> Meeting {
        let reach = self.core.reach(self.own(-normal));
        let overlap = reach.height * self.scale + self.rounding - distance;
        let point = self.outward(reach.point) * self.scale;
        let arm = point - normal * (point.dot(&normal) + distance + 0.5 * overlap);
        Meeting { normal, overlap, arm }
    }
}

/// The depth along one normal, with its derivatives.
#[derive(Clone, Copy)]
struct Sample {
    normal: Vector3<f64>,
    tangents: [Vector3<f64>; 2],
    tips: [Tip; 2],
    depth: f64,
    /// From the first core's tip to the second's, which is the gradient of the depth.
    mismatch: Vector3<f64>,
}

impl Sample {
    #[inline(always)]
    fn in_plane(&self, vector: Vector3<f64>) -> Vector2<f64> {
        Vector2::new(vector.dot(&self.tangents[0]), vector.dot(&self.tangents[1]))
    }

    #[inline(always)]
    fn in_space(&self, vector: Vector2<f64>) -> Vector3<f64> {
        self.tangents[0] * vector.x + self.tangents[1] * vector.y
    }

    #[inline(always)]
    fn bend(&self) -> Bend {
        let ([a, b, c], [d, e, f]) = (self.tips[0].bend.0, self.tips[1].bend.0);
        Bend([a + d, b + e, c + f])
    }

    /// Newton's step against a `gradient`. Where the cores overlap by more than their curvature,
    /// the depth is not convex, and the step is taken as if it were barely so.
    #[inline(always)]
    fn step(&self, gradient: Vector2<f64>, size: f64) -> Vector2<f64> {
        let (Bend([uu, uv, vv]), gap) = (self.bend(), -self.mismatch.dot(&self.normal));
        // This is within a factor of two below the lesser radius of curvature.
        let least = (uu * vv - uv * uv).max(0.0) / (uu + vv + 1e-9 * size);
        let shift = gap.max(0.1 * gap.abs() - least) + 1e-6 * size;
        let (uu, vv) = (uu + shift, vv + shift);
        Bend([vv, -uv, uu]).times(gradient) * (-1.0 / (uu * vv - uv * uv))
    }

    /// The rate of the depth as the normal moves along `direction`.
    #[inline(always)]
    fn slope(&self, direction: Vector3<f64>) -> f64 {
        self.in_plane(self.mismatch).dot(&self.in_plane(direction))
    }

    #[inline(always)]
    fn curvature(&self, direction: Vector3<f64>) -> f64 {
        let direction = self.in_plane(direction);
        self.bend().times(direction).dot(&direction)
    }

    /// The meeting that the derivatives foresee after a `step`.
    #[inline(always)]
    fn foresee(&self, step: Vector2<f64>, gain: f64) -> Meeting {
        let (Tip { height, point, bend }, overlap) = (self.tips[0], self.depth - gain);
        let normal = unit(self.normal + self.in_space(step));
        let skin = height + point.dot(&self.normal) - 0.5 * overlap;
        Meeting { normal, overlap, arm: point - self.in_space(bend.times(step)) - normal * skin }
    }
}

#[inline(always)]
fn unit(vector: Vector3<f64>) -> Vector3<f64> {
    vector * (1.0 / vector.dot(&vector).sqrt())
}

impl Approach<'_> {
    /// Whether they are out of reach along a unit vector.
    #[inline(always)]
    pub fn are_parted_by(&self, normal: Vector3<f64>) -> bool {
        self.depth_bound(normal) <= -self.reach
    }

    #[inline(always)]
    pub fn depth_bound(&self, normal: Vector3<f64>) -> f64 {
        let [first, second] = &self.bodies;
        first.height_bound(-normal) + second.height_bound(normal) - normal.dot(&self.offset)
    }

    /// Each body is asked along its own of `directions`, which are near `normal`.
    #[inline(never)]
    fn sample_apart(&self, normal: Vector3<f64>, directions: [Vector3<f64>; 2]) -> Sample {
        self.sample_inline(normal, directions)
    }

    #[inline(always)]
    fn sample_inline(&self, normal: Vector3<f64>, directions: [Vector3<f64>; 2]) -> Sample {
        let tangents = tangents(normal);
        let tips = [
            self.bodies[0].tip(-directions[0], tangents),
            self.bodies[1].tip(directions[1], tangents),
        ];
        let depth = tips[0].height + tips[1].height - normal.dot(&self.offset);
        Sample {
            normal,
            tangents,
            tips,
            depth,
            mismatch: tips[1].point - self.offset - tips[0].point,
        }
    }

    #[inline(always)]
    fn sample(&self, normal: Vector3<f64>) -> Sample {
        self.sample_apart(normal, [normal; 2])
    }

    #[inline(always)]
    fn is_smooth(&self) -> bool {
        self.bodies[0].core.is_smooth() && self.bodies[1].core.is_smooth()
    }

    /// From the last step's `normal`, since when the bodies have made these `turns`. Mostly one
    /// step of Newton's method is enough.
    #[inline(always)]
    pub fn follow(
        &self,
        normal: Vector3<f64>,
        turns: [Vector3<f64>; 2],
    ) -> Result<Meeting, Parting> {
        let (tilts, [first, second]) =
            ([turns[0].cross(&normal), turns[1].cross(&normal)], &self.bodies);
        if first.core.is_simple() && second.core.is_simple() {
            let guess = unit(normal + (tilts[0] + tilts[1]) * 0.5);
            let here = self.sample_inline(guess, [guess; 2]);
            let gradient = here.in_plane(here.mismatch);
            let step = here.step(gradient, self.size);
            let meeting = here.foresee(step, -0.5 * gradient.dot(&step));
            let is_alike =
                |body: &Body<'_>| body.core.is_alike(body.own(guess), body.own(meeting.normal));
            if step.norm_squared() < SETTLED.0 * SETTLED.0 && is_alike(first) && is_alike(second) {
                return self.within_reach(meeting);
            }
        }
        self.follow_crowns(normal, tilts)
    }

    /// A crown is narrower than a step's turn may be. So each body is first asked along the old
    /// normal as it has carried it, which is on the same face, edge or corner as before.
    #[inline(never)]
    fn follow_crowns(
        &self,
        normal: Vector3<f64>,
        tilts: [Vector3<f64>; 2],
    ) -> Result<Meeting, Parting> {
        let old = self.sample_apart(normal, [unit(normal + tilts[0]), unit(normal + tilts[1])]);
        let carried = |side: usize| old.tips[side].bend.times(old.in_plane(tilts[side]));
        let step = old.step(old.in_plane(old.mismatch) - carried(0) - carried(1), self.size);
        let longest = 4.0 * (tilts[0].norm_squared() + tilts[1].norm_squared()) + CROWN * CROWN;
        let step = if step.norm_squared() > longest {
            step * (longest / step.norm_squared()).sqrt()
        } else {
            step
        };
        self.descend(unit(normal + old.in_space(step)))
    }

    /// With no normal to start from. `is_planar` keeps the search in the plane `z = 0`.
    #[inline(never)]
    pub fn find(&self, is_planar: bool) -> Result<Meeting, Parting> {
        let between = self.offset.try_normalize(0.0).unwrap_or_else(Vector3::x);
        if self.are_parted_by(between) {
            return Err(Parting(between));
        }
        let mut best = self.descend(between)?;
        // While the cores are apart there is one minimum. Otherwise any face may hold another.
        let roundings = self.bodies[0].rounding + self.bodies[1].rounding;
        if best.overlap < roundings || self.is_smooth() && best.overlap < 0.05 * self.size {
            return Ok(best);
        }
        for axis in self.bodies.iter().flat_map(|body| body.axes.data.0).map(Vector3::from) {
            if !is_planar || axis.z.abs() < 0.5 {
                let other = self.descend(axis * 1f64.copysign(axis.dot(&between)))?;
                best = if other.overlap < best.overlap { other } else { best };
            }
        }
        Ok(best)
    }

    /// Goes down to the nearest least depth from the unit vector `start`.
    #[inline(never)]
    pub fn descend(&self, start: Vector3<f64>) -> Result<Meeting, Parting> {
        let settled = if self.is_smooth() { SETTLED.0 } else { SETTLED.1 };
        let mut here = self.sample(start);
        for steps in 0..MOST_STEPS {
            let gradient = here.in_plane(here.mismatch);
            let step = here.step(gradient, self.size);
            let (gain, clearance) = (-0.5 * gradient.dot(&step), -self.reach - here.depth);
            // A direction that parts them well lasts for many steps, but it need not be the best.
            if clearance >= 0.0 && (gain < clearance || steps >= 2) {
                return Err(Parting(here.normal));
            }
            let moves = |side: usize| here.tips[side].bend.times(step).norm_squared();
            if step.norm_squared() < settled * settled
                && moves(0).max(moves(1)) < (SLIGHT * self.size).powi(2)
            {
                return self.within_reach(here.foresee(step, gain));
            }
            match self.search(&here, here.in_space(step.cap_magnitude(LONGEST_TURN))) {
                Some(lower) => here = lower,
                None => break,
            }
        }
        self.within_reach(here.foresee(Vector2::zeros(), 0.0))
    }

    #[inline(always)]
    fn within_reach(&self, meeting: Meeting) -> Result<Meeting, Parting> {
        if meeting.overlap <= -self.reach { Err(Parting(meeting.normal)) } else { Ok(meeting) }
    }

    /// A lower depth along `step`. A step overshoots when it crosses a crown, where the depth has
    /// all but a kink. The tangents on either side cross there, however narrow it is.
    #[inline(never)]
    fn search(&self, from: &Sample, step: Vector3<f64>) -> Option<Sample> {
        let (start, stiff) = (from.slope(step), 10.0 * from.curvature(step));
        let round_off = 8.0 * f64::EPSILON * (from.tips[0].height + from.tips[1].height);
        // The share of the step, the depth and the slope at each end of the bracket.
        let (mut low, mut high) = ([0.0, from.depth, start], [1.0; 3]);
        let (mut share, mut best) = (1.0, None::<Sample>);
        for cut in 0..MOST_CUTS {
            let toward = from.normal + step * share;
            let shrink = 1.0 / toward.norm();
            let trial = self.sample(toward * shrink);
            let (slope, is_lower) = (trial.slope(step) * shrink, trial.depth <= low[1] + round_off);
            let is_on_crown = trial.curvature(step) > stiff.max(-10.0 * start);
            if is_lower && (slope.abs() <= -0.3 * start || is_on_crown || cut == 0 && slope < 0.0) {
                return Some(trial);
            }
            if trial.depth < best.as_ref().unwrap_or(from).depth {
                best = Some(trial);
            }
            *(if is_lower && slope < 0.0 { &mut low } else { &mut high }) =
                [share, trial.depth, slope];
            let width = high[0] - low[0];
            let crossing = (low[1] - high[1] + high[2] * width) / (high[2] - low[2]);
            share =
                low[0] + if crossing > 0.0 && crossing < width { crossing } else { 0.5 * width };
        }
        best
    }
}
