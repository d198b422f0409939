mod loading;
mod written;
