use clap::Parser;
use image::AnimationDecoder;
use tempfile::TempDir;

use super::*;

const SHIFT: &str = "[top] components : row
    [row] type : cell  dim : (1,3)  neighbors : (0,-1) (0,0)  initialRowValue : 0 100  localTransition : shift
    [shift] rule : 1 100 { (0,-1) = 1 }  rule : 0 100 { t }";

const LOG: &str = "Mensaje Y / 00:00:00:100 / row(0,0)(03) / out / 0.00000 para row(02)
Mensaje Y / 00:00:00:100 / row(0,1)(04) / out / 1.00000 para row(02)\n";

#[derive(Parser)]
struct Line {
    #[command(flatten)]
    arguments: Arguments,
}

/// Runs `draw` beside `m.ma`, `m.log` and `m.pal`; `@` in `flags` stands for their folder.
fn drawn(model: &str, flags: &str) -> (Result<String, Failure>, TempDir) {
    let folder = TempDir::new().unwrap();
    for (name, text) in [("m.ma", model), ("m.log", LOG), ("m.pal", "[1;1] 200 10 20")] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let words = ["draw", "@/m.ma"].into_iter().chain(flags.split(' '));
    let line = Line::parse_from(words.map(|word| word.replace('@', &folder.path().to_string_lossy())));
    let text = folder.path().join("grids");
    let result = draw(&line.arguments, &AtomicKinds::default(), &text);
    (result.map(|()| std::fs::read_to_string(text).unwrap_or_default()), folder)
}

fn text(model: &str, flags: &str) -> String {
    drawn(model, flags).0.unwrap()
}

#[test]
fn a_run_is_drawn_in_frames() {
    let frames = "Line : 1 - Time: 00:00:00:100\n      0   1   2\n  +------------+\n 0|     1.0    |\n  +------------+\n\n";
    assert_eq!(text(SHIFT, "-crow -w4 -p1 -0 -t00:00:00:100 --until 150ms"), frames);
}

#[test]
fn an_interval_samples_the_state_and_ends_with_the_last() {
    let frames = "Time: 00:00:00:000\n 1 0 0\nTime: 00:00:00:250\n 0 0 1\nTime: 00:00:00:500\n 0 0 0\n";
    assert_eq!(text(SHIFT, "-w2 -p0 -f0 -i250ms"), frames);
}

#[test]
fn slices_stand_side_by_side_and_higher_dimensions_are_listed() {
    let model = |size, rest| format!("[s] dim : {size} {rest} localTransition : r [r] rule : 1 1 {{ t }}");
    assert!(text(&model("(1,2,2)", "initialValue : 7"), "-w2 -p0").contains(" 0| 7 7|   0| 7 7|\n"));
    assert!(text(&model("(1,1,1,2)", "initialValue : ?"), "-w1").contains("(0,0,0,0) = ?\n(0,0,0,1) = ?\n"));
    let refusal = drawn(&model("(1,1,3,2)", ""), "-f3,0").0.unwrap_err();
    assert!(matches!(refusal, Failure::Usage(message) if message.ends_with("from -f0,0 to -f2,1")));
}

#[test]
fn the_port_that_the_rules_write_is_drawn_unless_another_is_named() {
    let model = "[s] dim : (1,1) neighbors : (0,0) neighborPorts : a b localTransition : r
                 [r] rule : { ~a := 4; ~b := 5; } 10 { t }";
    let last = |flag| text(model, &format!("-w1 -p0 -f0 -t1s {flag}")).replace("Time: 00:00:01:000", "");
    assert_eq!(["-0", "-nb", "-nout_b", "-nout"].map(last), ["\n4\n", "\n5\n", "\n5\n", "\n0\n"]);
}

#[test]
fn a_log_is_drawn_even_if_its_model_has_compiled_in_atomics() {
    let model = SHIFT.replace("components : row", "components : pump@Pump row");
    assert_eq!(
        text(&model, "-l@/m.log -w2 -p0 -f0"),
        "Time: 00:00:00:000\n 1 0 0\nTime: 00:00:00:100\n 0 1 0\n"
    );
}

#[test]
fn a_png_shows_the_end_in_the_palette_beside_the_model() {
    let (result, folder) = drawn(SHIFT, "--until 200ms --image @/end.png");
    result.unwrap();
    let image = image::open(folder.path().join("end.png")).unwrap().into_rgb8();
    let cell = |column| image.get_pixel(image.width() * column / 3 + 9, 9).0;
    assert_eq!([0, 1, 2].map(cell), [Palette::OUTSIDE, Palette::OUTSIDE, [200, 10, 20]]);
}

#[test]
fn a_gif_has_a_frame_for_each_instant() {
    let (result, folder) = drawn(SHIFT, "--image @/run.GIF");
    result.unwrap();
    let file = io::Cursor::new(std::fs::read(folder.path().join("run.GIF")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    let red_at =
        |frame: &image::Frame| (0..3).find(|column| frame.buffer().get_pixel(96 * column + 9, 9).0[0] == 200);
    assert_eq!(frames.iter().map(red_at).collect::<Vec<_>>(), [Some(0), Some(1), Some(2), None]);
}

#[test]
fn a_figure_has_the_times_that_are_asked_for() {
    for flags in ["--at 200ms,0,100ms", "-f0 -i100ms --until 200ms", "-l@/m.log --at 0,100ms,200ms"] {
        let (result, folder) = drawn(SHIFT, &format!("--figure @/strip.svg --size 900x300 {flags}"));
        result.unwrap();
        let svg = std::fs::read_to_string(folder.path().join("strip.svg")).unwrap();
        let times: Vec<_> = svg.split(">t = ").skip(1).filter_map(|rest| rest.split('<').next()).collect();
        assert_eq!(times, ["0 ms", "100 ms", "200 ms"], "{flags}");
        assert!(svg.contains("width=\"900\" height=\"300\"") && svg.contains("#c80a14"));
    }
    assert!(matches!(drawn(SHIFT, "--figure @/a.gif").0, Err(Failure::Usage(_))));
    assert!(matches!(drawn(SHIFT, "--figure @/a.png -f0 -i1ms").0, Err(Failure::Usage(_))));
}
