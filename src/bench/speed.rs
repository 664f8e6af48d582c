pub fn run(_program: &std::path::Path, _arguments: &[String]) {}
