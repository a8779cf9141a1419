"""What makes the engine load the plugin: a start-up hook, and the build step that places it."""
