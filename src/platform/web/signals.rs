//! A page gets no signals.

pub fn catch_interrupt() {}

pub fn was_interrupted() -> bool {
    false
}

pub fn clean_up_when_ended() {}
