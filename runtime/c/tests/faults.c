/* Mistakes that a caller can make: each gets its error or its status, and the next good call works. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <string.h>

#include "sealegs.h"

static char memory[1 << 16], text[128];
static SealegsController *controller;

/* The memory is misaligned on purpose. */
static SealegsResult init(const char *robot, const SealegsConfig *config) {
    size_t size = sizeof memory - 1;
    return sealegs_controller_init(memory + 1, size, robot, config, &controller, text, sizeof text);
}

int main(void) {
    SealegsConfig config = {0};
    assert(sealegs_config_default("laikago", &config) == SEALEGS_ERROR_SIZE);
    config.size = sizeof config;
    assert(sealegs_config_default("laikago", &config) == SEALEGS_OK);
    assert(init(NULL, NULL) == SEALEGS_ERROR_NULL);
    assert(init("horse", NULL) == SEALEGS_ERROR_ROBOT);
    assert(sealegs_controller_init(memory, 8, "laikago", NULL, &controller, NULL, 0) == SEALEGS_ERROR_SIZE);
    config.friction = -1;
    assert(init("laikago", &config) == SEALEGS_ERROR_CONFIG && !controller && strstr(text, "friction"));

    /* A setting by its key reaches its field, or the controller if it has none. */
    double half = 0.5, two[2] = {1, 2};
    assert(sealegs_config_set(&config, "controller.friction", &half, 1, text, sizeof text) == SEALEGS_OK);
    assert(config.friction == 0.5);
    assert(sealegs_config_set(&config, "gait.walk.duty", &half, 1, text, sizeof text) == SEALEGS_ERROR_CONFIG);
    assert(strstr(text, "from 0.75 to 0.95") && config.walk_duty == 0.8);
    assert(sealegs_config_set(&config, "controller.swing_kp", two, 2, NULL, 0) == SEALEGS_ERROR_CONFIG);
    assert(sealegs_config_set(&config, "planner.swey", two, 1, text, sizeof text) == SEALEGS_ERROR_CONFIG);
    assert(strstr(text, "planner.swey"));
    assert(sealegs_config_set(&config, NULL, two, 1, NULL, 0) == SEALEGS_ERROR_NULL);
    assert(sealegs_config_choose(&config, "controller.law", "pid", text, sizeof text) == SEALEGS_ERROR_CONFIG);
    assert(strstr(text, "linearization"));
    assert(sealegs_config_choose(&config, "planner.capture_point", "paper", NULL, 0) == SEALEGS_OK);
    assert(init("laikago", &config) == SEALEGS_OK);

    SealegsInput input = {.size = sizeof input};
    SealegsOutput output = {.size = sizeof output};
    assert(init("laikago", NULL) == SEALEGS_OK);
    assert(sealegs_start_state(controller, NULL, 0, 0, 0, &input) == SEALEGS_OK);
    assert(sealegs_controller_tick(NULL, &input, &output) == SEALEGS_ERROR_NULL);
    assert(sealegs_controller_tick(controller, NULL, &output) == SEALEGS_ERROR_NULL);
    assert(sealegs_controller_tick(controller, &input, NULL) == SEALEGS_ERROR_NULL);

    input.v[7] = NAN;
    assert(sealegs_controller_tick(controller, &input, &output) == SEALEGS_OK);
    assert(output.status & SEALEGS_STATUS_INVALID_STATE);
    for (int i = 0; i < 12; i++) assert(fabs(output.torques[i]) < config.torque_limits[i]);
    sealegs_status_text(SEALEGS_STATUS_INVALID_STATE, text, 8);
    assert(strcmp(text, "INVALID") == 0);

    input.v[7] = 0;
    input.time += 0.002;
    input.gait = 77;
    assert(sealegs_controller_tick(controller, &input, &output) == SEALEGS_OK);
    assert(output.status == SEALEGS_STATUS_INVALID_COMMAND);

    input.gait = SEALEGS_GAIT_STAND;
    input.time += 0.002;
    assert(sealegs_controller_tick(controller, &input, &output) == SEALEGS_OK && output.status == 0);
    double support = 0;
    for (int leg = 0; leg < 4; leg++) support += output.forces[leg][2];
    assert(fabs(support - 25.4 * 9.81) < 5);

    /* A quaternion left at zero is no surface, and an estimating controller takes none at all. */
    SealegsSurfaceMotion zeros = {0};
    input.surface = &zeros;
    input.time += 0.002;
    assert(sealegs_controller_tick(controller, &input, &output) == SEALEGS_OK);
    assert(output.status & SEALEGS_STATUS_INVALID_SURFACE);
    config.surface = SEALEGS_SURFACE_ESTIMATED;
    assert(init("laikago", &config) == SEALEGS_OK);
    assert(sealegs_controller_tick(controller, &input, &output) == SEALEGS_ERROR_SURFACE);
    assert(output.torques[2] == 0);

    /* After a reset, any time may come next. */
    assert(sealegs_controller_reset(NULL) == SEALEGS_ERROR_NULL);
    assert(init("laikago", NULL) == SEALEGS_OK);
    SealegsInput first = {.size = sizeof first, .time = 5};
    assert(sealegs_start_state(controller, NULL, 0, 0, 0, &first) == SEALEGS_OK);
    assert(sealegs_controller_tick(controller, &first, &output) == SEALEGS_OK);
    assert(sealegs_controller_reset(controller) == SEALEGS_OK);
    first.time = 0;
    assert(sealegs_controller_tick(controller, &first, &output) == SEALEGS_OK && output.status == 0);
    return 0;
}
