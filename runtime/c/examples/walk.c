/* Walks Laikago for ten seconds in a lift that heaves.
 *
 *     cargo build --release -p sealegs-c
 *     cc runtime/c/examples/walk.c -Iruntime/c/include target/release/libsealegs_c.a -lm -o target/walk
 *     target/walk
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sealegs.h"

static const double PERIOD = 0.002;

/* The floor rises and falls by 10 cm, at 2 rad/s. */
static void lift(void *context, double time, SealegsSurfaceMotion *motion) {
    (void)context;
    motion->position[2] = 0.1 * sin(2 * time);
    motion->velocity[2] = 0.2 * cos(2 * time);
    motion->acceleration[2] = -0.4 * sin(2 * time);
}

/* In place of motors and sensors: a robot that accelerates as planned. Its base stays level and
 * facing along x, so that the base's frame is the world's. */
static void move(SealegsInput *robot, const SealegsOutput *output) {
    for (int i = 0; i < 18; i++) {
        double step = PERIOD * (robot->v[i] + 0.5 * PERIOD * output->accelerations[i]);
        robot->v[i] += PERIOD * output->accelerations[i];
        if (i < 3) robot->q[i] += step;
        if (i >= 3 && i < 6) robot->q[i] += 0.5 * step;
        if (i >= 6) robot->q[i + 1] += step;
    }
    robot->time += PERIOD;
}

int main(void) {
    SealegsConfig config = {.size = sizeof config};
    sealegs_config_default("laikago", &config);
    config.walk_swing_height = 0.1;

    char text[256];
    size_t size = sealegs_controller_size();
    void *memory = malloc(size);
    SealegsController *controller;
    if (sealegs_controller_init(memory, size, "laikago", &config, &controller, text, sizeof text)) {
        fprintf(stderr, "%s\n", text);
        return 1;
    }

    SealegsInput input = {
        .size = sizeof input, .forecast = lift, .gait = SEALEGS_GAIT_WALK, .velocity = {0.08, 0}};
    SealegsOutput output = {.size = sizeof output};
    SealegsSurfaceMotion floor = {.orientation = {0, 0, 0, 1}};
    lift(NULL, 0, &floor);
    SealegsResult result = sealegs_start_state(controller, &floor, 0, 0, 0, &input);

    uint32_t seen = 0;
    while (result == SEALEGS_OK && input.time < 10) {
        result = sealegs_controller_tick(controller, &input, &output);
        seen |= output.status;
        move(&input, &output); /* A real loop sends output.torques, and reads q, v and the time. */
    }

    sealegs_status_text(seen, text, sizeof text);
    printf("walked %.2f m, status %s, %s\n", input.q[0], text, sealegs_result_text(result));
    free(memory);
    return result == SEALEGS_OK && seen == 0 && input.q[0] > 0.6 ? 0 : 1;
}
