//! The table of built-in models, in the order that the gallery shows them.

use super::{Sample, Shelf};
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

/// The pictures that pages show: each one's place under `sample_models`, and its bytes.
pub static PICTURES: &[(&str, &[u8])] =
    &[("course/two-delays.png", include_bytes!("../../sample_models/course/two-delays.png"))];

/// The model answers that pages name, in the same way.
pub static ANSWERS: &[(&str, &str)] = &[
    ("course/answers/falling.ma", include_str!("../../sample_models/course/answers/falling.ma")),
    ("faulty/answers/mended.ma", include_str!("../../sample_models/faulty/answers/mended.ma")),
];

pub static SHELVES: &[Shelf] = &[
    Shelf {
        title: "A course in eight lessons",
        is_course: true,
        samples: &[
            sample!("course/first-rule", 2500, "studio.ron"),
            sample!("course/two-delays", 3600, "ev", "studio.ron"),
            sample!("course/mixed-delays", 7000, "ev", "studio.ron"),
            sample!("course/simultaneous", 1000, "studio.ron"),
            sample!("faulty/faulty-rules", 1000, "studio.ron"),
            sample!("course/coupling", 1500, "studio.ron"),
            sample!("course/experiments", 7000, "studio.ron"),
            sample!("course/atomic-models", 44000, "studio.ron"),
        ],
    },
    Shelf {
        title: "Classic automata",
        is_course: false,
        samples: &[
            sample!("life/life", 0),
            sample!("life-inertial/life-inertial", 9000, "ev", "studio.ron"),
            sample!("life-3d/life-3d", 0, "val", "studio.ron"),
            sample!("life-1d/life-1d", 2600, "studio.ron"),
            sample!("rule-110/rule-110", 7400, "val"),
            sample!("spirals/spirals", 3500),
        ],
    },
    Shelf {
        title: "Physics",
        is_course: false,
        samples: &[
            sample!("heat/heat", 1200, "studio.ron"),
            sample!("heat-quantum/heat-quantum", 4000, "studio.ron"),
            sample!("waves/waves", 2600, "studio.ron"),
            sample!("surface-tension/surface-tension", 1300, "studio.ron"),
            sample!("lattice-gas/lattice-gas", 2600, "inc", "studio.ron"),
            sample!("crystal/crystal", 5400, "val", "studio.ron"),
        ],
    },
    Shelf {
        title: "Nature",
        is_course: false,
        samples: &[
            sample!("fire/fire", 6000, "studio.ron"),
            sample!("fire-and-rain/fire-and-rain", 7200, "inc", "ev", "studio.ron"),
            sample!("ecomodel/ecomodel", 7000, "inc", "studio.ron"),
            sample!("predator-prey/predator-prey", 4500, "inc", "studio.ron"),
            sample!("flock/flock", 5200, "inc", "studio.ron"),
            sample!("epidemic/epidemic", 8000, "inc", "studio.ron"),
        ],
    },
    Shelf {
        title: "Crowds, streets and queues",
        is_course: false,
        samples: &[
            sample!("evacuation/evacuation", 6000, "inc", "studio.ron"),
            sample!("traffic/traffic", 2500),
            sample!("hourglass/hourglass", 14000, "inc", "studio.ron"),
        ],
    },
    Shelf {
        title: "Maps and terrain",
        is_course: false,
        samples: &[
            sample!("regions/regions", 5000, "geojson"),
            sample!("hills/hills", 5500, "inc", "asc", "csv", "studio.ron"),
        ],
    },
    Shelf {
        title: "As the papers describe them",
        is_course: false,
        samples: &[
            sample!("papers/five-planes", 1500, "inc"),
            sample!("papers/labyrinth", 12000, "inc", "studio.ron"),
            sample!("papers/deck", 3000, "inc", "studio.ron"),
            sample!("papers/eight-courses", 6000, "inc", "val", "ports", "studio.ron"),
            sample!("papers/dying-life", 0, "val", "studio.ron"),
            sample!("papers/small-cube", 1000, "studio.ron"),
            sample!("papers/avenue", 5000, "inc", "studio.ron"),
        ],
    },
    Shelf {
        title: "Faulty models to mend",
        is_course: false,
        samples: &[sample!("faulty/twin-rules", 0), sample!("faulty/and-or", 1600)],
    },
];
