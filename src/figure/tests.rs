use super::*;
use crate::model::Channel;
use crate::render::{Palette, Picture, Sheet, Slice, Theme};
use crate::value::Time;

const SIZE: Size = Size { width: 600, height: 400 };
const RED: Colour = [200, 0, 0, 255];

fn pixel(picture: &Picture, [x, y]: Point) -> Colour {
    let zoom = picture.size[0] as f64 / SIZE.page().size()[0];
    picture.pixels[(y * zoom) as usize * picture.size[0] + (x * zoom) as usize]
}

/// As an XML parser reads them.
fn texts(drawing: &Drawing) -> Vec<String> {
    let svg = drawing.svg(SIZE);
    let document = resvg::usvg::roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(String::from)).collect()
}

fn chart(label: &str, points: Vec<Point>) -> Chart {
    let curve = Curve::new(label, Stroke::new(RED, 4.0), points);
    Chart { x: Axis::time([0.0, 20_000.0]), y: Axis::over(label, curve.heights()), curves: vec![curve] }
}

#[test]
fn a_users_text_stays_text() {
    let label = "</text><script>a&b;]]>\"";
    let (drawing, _) = chart(&format!("{label}\u{1}"), vec![]).draw(SIZE.page(), Ink::ON_PAPER);
    assert!(texts(&drawing).contains(&format!("{label}\u{FFFD}")));
}

#[test]
fn a_curve_is_drawn_where_its_axes_say_on_white() {
    let points =
        vec![[0.0, 10.0], [10_000.0, 90.0], [12_000.0, f64::NAN], [14_000.0, 90.0], [20_000.0, 90.0]];
    let (drawing, frame) = chart("ill", points).draw(SIZE.page(), Ink::ON_PAPER);
    let picture = drawing.picture(SIZE, 1.0).unwrap();
    assert_eq!((picture.size, picture.pixels[0]), ([600, 400], [255; 4]));
    assert_eq!(pixel(&picture, frame.to_page([5000.0, 50.0])), RED);
    assert_ne!(pixel(&picture, frame.to_page([12_000.0, 90.0])), RED);
    assert!(["time (s)", "20", "ill", "80"].iter().all(|text| texts(&drawing).contains(&text.to_string())));
    // The title under the axis is drawn with our own font.
    let title =
        (-20..20).map(|x| pixel(&picture, [frame.area.middle()[0] + f64::from(x), frame.area.max[1] + 32.0]));
    assert!(title.into_iter().any(|[red, ..]| red < 160));
}

#[test]
fn any_numbers_give_a_chart() {
    for y in [0.0, -3.0, 1e-300, 1e299, f64::MAX, f64::INFINITY, f64::NAN] {
        let (drawing, _) = chart("y", vec![[0.0, y], [1.0, y], [2.0, -y]]).draw(SIZE.page(), Ink::ON_PAPER);
        assert!(!drawing.svg(SIZE).contains("NaN"), "{y}");
    }
}

#[test]
fn a_strip_names_its_times_and_states_and_shows_each_cell() {
    for side in [4, 300] {
        let model = crate::testing::model(&format!(
            "[c] dim : ({side},{side}) neighbors : (0,0) localTransition : c states : 0=dry 1=wet_sand rule : 0 0 {{ t }}
             initialValue : {{ if(cellPos(0) < {side} / 4, 1, 0) }}"
        ));
        let space = &model.spaces[0];
        let figure = CellFigure {
            layout: CellLayout::Slices(
                Sheet::one(&space.lattice, &Slice::first(&space.lattice)),
                space.lattice.clone(),
                [0, 1],
            ),
            frames: [0, 1500].map(|millis| (Time::from_millis(millis), space.initial.clone())).into(),
            item: 0,
            palette: Palette::of_space(space, &[], Theme::Light),
            states: space.named_states(Channel::Port(0)).cloned().collect(),
            title: "c".into(),
        };
        let drawing = figure.draw(SIZE);
        let texts = texts(&drawing);
        assert!(
            ["t = 1.5 s", "wet sand", "row", "column"].iter().all(|text| texts.contains(&text.to_string())),
            "{texts:?}"
        );
        let pixels = drawing.picture(SIZE, 1.0).unwrap().pixels;
        let [dry, wet] = [0.0, 1.0].map(|value| figure.palette.colour(value).unwrap());
        let [dry, wet] =
            [dry, wet].map(|colour| pixels.iter().filter(|pixel| pixel[..3] == colour).count() as f64);
        assert!((dry / wet - 3.0).abs() < 0.2, "{dry} {wet}");
    }
}
