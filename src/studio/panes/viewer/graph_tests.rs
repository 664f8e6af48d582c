//! Graphs and rasters in the window.

use egui::{Key, Modifiers};

use super::Viewer;
use crate::formats::raster::{Raster, RasterFormat};
use crate::library::Sample;
use crate::studio::testing::Driver;
use crate::studio::workspace::view::SpaceView;
use crate::studio::workspace::{PaneId, files, gallery, view};

const RUMOUR: &str = "[net]\ncells : cells.csv\nedges : edges.csv\ninitialValue : 0\nlocalTransition : tell\n\
                      [tell]\nrule : { max(self, maxOver(other)) } 100 { t }\n";

fn rumour() -> Driver {
    let edges = "from,to,weight\nAnn,Bo,1\nBo,Cy Day,0.5\nCy Day,Di,1\n";
    Driver::with_files(&[
        ("model.ma", RUMOUR),
        ("cells.csv", "id,value\nAnn,1\nBo,\nCy Day,\nDi,\n"),
        ("edges.csv", edges),
    ])
}

fn click_cell(driver: &mut Driver, cell: usize) {
    driver.click_at(driver.pane::<Viewer>().canvas.position_of(cell).unwrap());
}

fn on_view(driver: &Driver) -> String {
    let column = SpaceView::of(driver.workspace()).unwrap().column;
    column.iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_network_steps_both_ways_and_a_cell_names_its_cause() {
    let mut driver = rumour();
    click_cell(&mut driver, 2);
    (0..2).for_each(|_| driver.press(Modifiers::NONE, Key::Space));
    assert_eq!(on_view(&driver), "1 1 1 0");
    assert!(driver.shows("net(Bo) published"));
    driver.click("Neighbour Bo");
    assert!(driver.shows("Neighbour Ann"));
    driver.press(Modifiers::NONE, Key::Home);
    assert_eq!(on_view(&driver), "1 0 0 0");
}

#[test]
fn painting_a_graph_writes_its_ids_and_overrides_its_table() {
    let mut driver = rumour();
    driver.act("Pencil");
    click_cell(&mut driver, 2);
    driver.act("Eraser");
    click_cell(&mut driver, 0);
    assert_eq!(on_view(&driver), "0 0 1 0");
    driver.act("Save");
    assert_eq!(std::fs::read_to_string(driver.path("model.val")).unwrap(), "Cy Day = 1\nAnn = 0\n");
}

#[test]
fn a_map_shows_whom_the_selected_region_hears() {
    let mut driver = Driver::new();
    driver.apply(gallery::Command::Open(Sample::named("regions").unwrap()));
    driver.apply(view::Command::Select(Some(23)));
    driver.snapshot("map", [640.0, 440.0], PaneId::VIEWER);
}

#[test]
fn a_dropped_raster_starts_a_model_and_goes_with_it() {
    let mut driver = Driver::new();
    let mut bytes = Vec::new();
    Raster { size: vec![2, 2], numbers: vec![1.0, 2.0, 3.0, 4.5], site: None }
        .write(RasterFormat::Tiff, &mut bytes)
        .unwrap();
    std::fs::write(driver.path("my land.tif"), &bytes).unwrap();
    driver.apply(files::Command::OpenAny(driver.path("my land.tif")));
    assert_eq!(on_view(&driver), "1 2 3 4.5");

    driver.replace("{ self } 100", "{ self } 200");
    let mut driver = driver.restart(None);
    driver.click("Recover");
    assert_eq!(on_view(&driver), "1 2 3 4.5");
    for folder in ["first", "second"] {
        driver.apply(files::Command::SaveAs(driver.path(folder).join("land.ma")));
        assert_eq!(std::fs::read(driver.path(folder).join("my_land.tif")).unwrap(), bytes);
    }
    assert_eq!(on_view(&driver.restart(Some("second/land.ma"))), "1 2 3 4.5");
}

#[test]
fn a_dropped_map_or_log_is_told_by_what_it_holds() {
    let mut driver = Driver::new();
    std::fs::write(driver.path("island.json"), Sample::named("regions").unwrap().text("geojson").unwrap())
        .unwrap();
    driver.apply(files::Command::OpenAny(driver.path("island.json")));
    assert!(driver.text().contains("neighborPorts : people") && driver.shows("36 cells"));
    std::fs::write(
        driver.path("log.csv"),
        "sep=;\ntime;model_id;model_name;port_name;data\n0;1;Alder;;<5,6>\n",
    )
    .unwrap();
    driver.apply(files::Command::OpenAny(driver.path("log.csv")));
    assert!(on_view(&driver).contains("[5,6]"));
}
