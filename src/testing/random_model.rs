//! Models made up from a seed, which between them use most of the language.

use crate::random::Key;

pub struct Dice(Key);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Key::seed(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.with(0);
        (self.0.bits() % bound as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    fn word(&mut self, choices: &str) -> String {
        self.pick(&choices.split(' ').collect::<Vec<_>>()).to_string()
    }
}

/// One space `c`, with an input `x` and an output `y`.
pub struct RandomModel {
    pub text: String,
    /// The lines of an `.ev` file.
    pub events: String,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    offsets: Vec<String>,
    /// Whether results are small whole numbers, which a table can hold.
    is_discrete: bool,
    /// Whether every rule has the same delay, so that the space can be swept.
    keeps_beat: bool,
    has_ports: bool,
    /// Whether values may be pairs.
    has_tuples: bool,
    /// Whether the present section may read messages and send.
    has_messages: bool,
    /// Whether conditions only compare neighbours with constants.
    is_simple: bool,
}

fn tuple(items: impl Iterator<Item = impl ToString>) -> String {
    format!("({})", items.map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}

impl RandomModel {
    pub fn new(dice: &mut Dice) -> Self {
        let sizes: [&[usize]; 11] = [
            &[40],
            &[6, 8],
            &[8, 10],
            &[2, 2],
            &[10, 4],
            &[4, 6, 3],
            &[2, 4, 2, 3],
            &[1, 30],
            &[24, 26],
            &[2, 530],
            &[14, 6, 13],
        ];
        let shapes = if dice.one_in(4) { sizes.len() } else { sizes.len() - 3 };
        let size = *dice.pick(&sizes[..shapes]);
        let tilings = if size.len() > 1 && size[0].is_multiple_of(2) {
            "square square hexagonal triangular"
        } else {
            "square"
        };
        let mut offsets: Vec<String> = (0..=dice.below(5))
            .map(|_| tuple(size.iter().map(|_| *dice.pick(&[-2, -1, -1, 0, 0, 1, 1, 3]))))
            .collect();
        offsets.extend((!dice.one_in(5)).then(|| tuple(size.iter().map(|_| 0))));
        let cell = |dice: &mut Dice| tuple(size.iter().map(|side| dice.below(*side)));
        let mut text = format!(
            "[c]\ndim : {}\nneighbors : {}\nlocalTransition : a\n",
            tuple(size.iter()),
            offsets.join(" ")
        );
        let choices = [
            ("lattice", tilings),
            ("border", "wrapped nowrapped"),
            ("borderValue", "? ? 0 7"),
            ("delay", "transport inertial transport inertial hybrid"),
        ];
        for (key, values) in choices.into_iter().chain([
            ("semantics", "cdpp formal"),
            ("defaultDelayTime", "0 10"),
            ("initialValue", "0 0 1 ?"),
        ]) {
            text += &format!("{key} : {}\n", dice.word(values));
        }
        let input = cell(dice);
        text += &format!("in : x\nout : y\nlink : out@c{} y\n", cell(dice));
        let has_input = !dice.one_in(3);
        if has_input {
            text += &format!("link : x in@c{input}\n");
        }
        for row in 0..if size.len() == 2 { size[0] } else { usize::from(size.len() == 1) } {
            text += &format!(
                "initialRowValue : {row} {}\n",
                (0..size[size.len() - 1]).map(|_| dice.word("0 0 1 1 2")).collect::<String>()
            );
        }
        if size.len() > 2 || dice.one_in(3) {
            text += &format!("zone : b {{ {}..{} }}\n", cell(dice), cell(dice));
        }
        let mut sections = vec!["a", "b"];
        if has_input && dice.one_in(4) {
            text += &format!("portInTransition : in@c{input} m\n");
            sections.push("m");
        }
        if dice.one_in(12) {
            text += "confluentTransition : k\n";
            sections.push("k");
        }
        let has_ports = dice.one_in(3);
        if has_ports {
            text += "neighborPorts : p\nstateVariables : v w\nstateValues : 1 0\n";
        }
        let mut writer = Writer {
            offsets,
            is_discrete: dice.one_in(2),
            keeps_beat: !dice.one_in(3),
            is_simple: dice.one_in(3),
            has_ports,
            has_tuples: dice.one_in(5),
            has_messages: false,
            dice,
        };
        for section in sections {
            writer.has_messages = has_input && (matches!(section, "m" | "k") || writer.dice.one_in(12));
            text += &format!("[{section}]\n");
            for _ in 0..=writer.dice.below(3) {
                let condition = writer.condition(2);
                text += &writer.rule(&condition);
            }
            match writer.dice.below(10) {
                0 if section == "b" => text += "else : a\n",
                0 => {}
                _ => text += &writer.rule("t"),
            }
        }
        let event = |dice: &mut Dice| {
            format!("00:00:00:{:03} x {}\n", 5 * dice.below(12), dice.word("0 1 2 2.5 ? 1 0 [1,2]"))
        };
        Self { text, events: (0..dice.below(3)).map(|_| event(dice)).collect() }
    }
}

impl Writer<'_> {
    fn rule(&mut self, condition: &str) -> String {
        let result = |this: &mut Self| match (this.is_discrete, this.dice.below(4)) {
            (_, 2 | 3) if this.has_tuples => format!("[{}, {}]", this.value(1), this.value(0)),
            (_, 3) if this.has_messages => {
                this.dice.word("portValue(in) bagSize(in) bagValue(in,1) 1+send(out,2)")
            }
            (true, 0) => this.reference(),
            (true, 1) => format!("remainder(abs({}) + 1, 3)", this.reference()),
            (true, 2) if !this.is_simple => this.value(1),
            (true, _) => this.dice.word("0 1 2"),
            (false, _) if this.is_simple => format!("{} / 2 + {}", this.reference(), this.reference()),
            (false, _) => this.value(2),
        };
        let results = match self.has_ports {
            true => format!(
                "{{ ~{} := {}; ~p := {}; }} {{ $v := {}; $w := $v + 1; }}",
                self.dice.word("out p"),
                result(self),
                result(self),
                result(self)
            ),
            false => format!("{{ {} }}", result(self)),
        };
        let delay = match self.dice.below(8) {
            _ if self.keeps_beat => "10".into(),
            0 => format!("{{ 5 + 5 * {} }}", self.reference()),
            1 => format!("inertial 15 {}", self.dice.word("preempt_first(1) preempt_last(1) preempt(2,3)")),
            2 => "transport 25".into(),
            _ => self.dice.word("0 5 10 10 20 silent"),
        };
        format!("rule : {results} {delay} {{ {condition} }}\n")
    }

    fn reference(&mut self) -> String {
        let offset = self.dice.pick(&self.offsets).clone();
        if !self.is_simple && self.dice.one_in(12) {
            return self.computed_reference();
        }
        match self.dice.below(4) {
            0 if self.has_ports => format!("cell{offset}~p"),
            1 if self.has_ports => self.dice.word("$v $w"),
            2 if self.has_tuples => format!("(cell{offset}!{})", self.dice.word("0 1 1 2 trueCount")),
            _ => format!("cell{offset}"),
        }
    }

    /// One of two neighbours or, now and then, a mixture of their offsets that may be none.
    fn computed_reference(&mut self) -> String {
        let [first, second] = [(); 2].map(|()| self.dice.pick(&self.offsets).clone());
        let [shared, other] = [(); 2].map(|()| self.condition(0));
        let may_miss = self.dice.one_in(4);
        let pairs = first.trim_matches(['(', ')']).split(',').zip(second.trim_matches(['(', ')']).split(','));
        let coordinate = |(axis, (a, b))| {
            format!("if({}, {a}, {b})", if may_miss && axis == 0 { &other } else { &shared })
        };
        format!("cell{}", tuple(pairs.enumerate().map(coordinate)))
    }

    fn value(&mut self, depth: usize) -> String {
        match self.dice.below(if depth == 0 { 5 } else { 12 }) {
            0 | 1 => self.reference(),
            2 if self.is_discrete => self.dice.word("trueCount undefCount stateCount(2)"),
            2 => self.dice.word(
                "trueCount time cellPos(0) cellPos(1) random randInt(3) uniform(-2,2) normal(1,2) randomSign",
            ),
            3 | 4 => self.dice.word("0 1 1 2 3 -2 0.5 1.000000001 1e308 ?"),
            5 => {
                let operand =
                    |this: &mut Self| if this.dice.one_in(3) { this.value(0) } else { this.reference() };
                let term = |_| format!(" {} {}", self.dice.word("+ + -"), operand(self));
                let terms: String = (0..3).map(term).collect();
                format!("({}{terms})", self.reference())
            }
            6..8 => format!(
                "({} {} {})",
                self.value(depth - 1),
                self.dice.word("+ + - * /"),
                self.value(depth - 1)
            ),
            8 => format!(
                "{}({})",
                self.dice.word("trunc truncUpper round fractional abs sign sqrt sin - stateCount"),
                self.value(depth - 1)
            ),
            9 => format!(
                "{}({}, {})",
                self.dice.word("remainder remainder min max power"),
                self.value(depth - 1),
                self.value(depth - 1)
            ),
            10 => format!("if({}, {}, {})", self.condition(depth - 1), self.value(0), self.value(0)),
            _ => format!(
                "ifu({}, {}, {}, {})",
                self.condition(depth - 1),
                self.value(0),
                self.value(0),
                self.value(0)
            ),
        }
    }

    fn condition(&mut self, depth: usize) -> String {
        match self.dice.below(if depth == 0 { 4 } else { 8 }) {
            0..4 if self.is_simple => {
                let mut sides = [self.reference(), self.dice.word("0 0 1 1 2 1.000000001 ?")];
                sides.rotate_left(self.dice.below(2));
                sides.join(&self.dice.word("= = != < <= > >="))
            }
            5.. if self.is_simple => format!(
                "({} {} {} {} {})",
                self.condition(depth - 1),
                self.dice.word("and or"),
                self.condition(0),
                self.dice.word("and or"),
                self.condition(0)
            ),
            0..3 => {
                format!("{} {} {}", self.value(depth.min(1)), self.dice.word("= != < <= > >="), self.value(0))
            }
            3 if self.dice.one_in(3) => self.value(depth.min(1)),
            3 => format!(
                "{}({})",
                self.dice.word("even odd isInt isUndefined isPrime"),
                self.value(depth.min(1))
            ),
            4 => format!("not ({})", self.condition(depth - 1)),
            _ => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.dice.word("and and or or xor imp eqv"),
                self.condition(depth - 1)
            ),
        }
    }
}
