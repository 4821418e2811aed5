//! Bonds that cement grains together.
