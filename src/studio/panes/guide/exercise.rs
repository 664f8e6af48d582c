//! An exercise of a lesson: whether the student's rules are those of its model answer.

use std::path::PathBuf;

use egui::{CollapsingHeader, Frame, Ui};

use crate::analysis::diff::Conclusion;
use crate::library::Sample;
use crate::model::load;
use crate::source::{Disk, locate};
use crate::studio::widgets::situation::difference::{self, Side, verdict};
use crate::studio::widgets::theme;
use crate::studio::workspace::Workspace;
use crate::studio::workspace::comparing::{Compared, Comparing};

/// Where the files that a page names are.
#[derive(Clone)]
pub enum Home {
    Folder(PathBuf),
    Gallery(&'static Sample),
}

pub struct Exercise {
    home: Home,
    answer: Result<String, String>,
    pub marking: Comparing<()>,
}

impl Exercise {
    pub fn new(home: Home, answer: Result<String, String>) -> Self {
        Self { home, answer, marking: Comparing::default() }
    }

    /// Marks the model anew after each edit.
    pub fn follow(&mut self, workspace: &Workspace) {
        let Ok(name) = &self.answer else { return };
        self.marking.follow(workspace, (), "the model answer", || {
            let (home, name, kinds) = (self.home.clone(), name.clone(), workspace.kinds.clone());
            move || match home {
                Home::Folder(folder) => load(&Disk, &locate(&Disk, &folder, &name), &kinds),
                Home::Gallery(sample) => sample.answer(&name),
            }
        });
    }

    pub fn show(&self, workspace: &Workspace, ui: &mut Ui) {
        let fill = theme::colours(ui).raised.gamma_multiply(0.6);
        Frame::new().fill(fill).corner_radius(5).inner_margin(6).show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().interact_size.y = 18.0;
            match (&self.answer, &self.marking.outcome) {
                (Err(cause), _) => {
                    verdict(Conclusion::Undecided, &format!("Cannot read the model answer: {cause}."), ui)
                }
                (_, None) => _ = ui.weak("Comparing with the model answer…"),
                (_, Some(Err(cause))) => verdict(Conclusion::Undecided, &format!("{cause}."), ui),
                (_, Some(Ok(compared))) => mark(workspace, compared, ui),
            }
        });
    }
}

fn mark(workspace: &Workspace, Compared { comparison, loaded }: &Compared, ui: &mut Ui) {
    let conclusion = comparison.conclusion();
    let text = match conclusion {
        Conclusion::Same => "Right. Your rules are proved to give what the model answer gives.",
        Conclusion::Undecided => {
            "No difference from the model answer was found, but there is no proof either."
        }
        Conclusion::Different => "Your model is not the model answer yet.",
    };
    verdict(conclusion, text, ui);
    if conclusion != Conclusion::Same {
        let sides = [
            Side { name: "the answer", sources: None },
            Side { name: "your model", sources: Some(&loaded[1].sources) },
        ];
        CollapsingHeader::new("Show how they differ")
            .show_unindented(ui, |ui| difference::show(workspace, comparison, sides, ui));
    }
}
