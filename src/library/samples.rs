//! The table of built-in models, in the order that the gallery shows them.

use super::Sample;
use crate::value::Time;

/// `"folder/name", poster time in ms, further extensions…`. Every sample has a `.ma`, a `.pal` and a `.md`.
macro_rules! sample {
    ($path:literal, $poster_time:literal $(, $extension:literal)*) => {
        sample!(@ $path, $poster_time, "ma", "pal", "md" $(, $extension)*)
    };
    (@ $path:literal, $poster_time:literal, $($extension:literal),*) => {
        Sample {
            path: $path,
            texts: &[$(($extension, include_str!(concat!("../../sample_models/", $path, ".", $extension)))),*],
            poster_time: Time::from_millis($poster_time),
        }
    };
}

pub static SAMPLES: &[Sample] = &[
    sample!("life/life", 0),
    sample!("heat/heat", 4000),
    sample!("heat-quantum/heat-quantum", 4000),
    sample!("fire/fire", 6000),
];
