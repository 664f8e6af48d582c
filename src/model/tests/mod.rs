mod lattices;
mod loading;
