//! Pictures of a world as PNG and animated GIF, drawn without a screen or a graphics card.
//!
//! ```no_run
//! use grainfall::render::{Animation, Picture};
//!
//! # let mut world = grainfall::World::<f64>::builder().build()?;
//! Picture::of(&world).save_png("start.png")?;
//!
//! let mut animation = Animation::new();
//! for _ in 0..50 {
//!     world.run_for(0.02)?;
//!     animation.add(Picture::of(&world).color_by("speed (m/s)", |grain| grain.velocity().norm()))?;
//! }
//! animation.save_gif("run.gif")?;
//! # Ok::<(), grainfall::Error>(())
//! ```

mod animation;
mod camera;
mod color;
mod font;
mod frame;
mod image;
mod labels;
mod layer;
mod nesting;
mod palette;
mod panes;
mod picture;
mod shading;
mod shadow;
mod stage;
mod style;
mod walls;

pub use animation::Animation;
pub use picture::Picture;
pub use style::WallStyle;
