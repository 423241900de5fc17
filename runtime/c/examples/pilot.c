/* Starts to stand Go2 up from its IMU and encoders, and then damps its motors on request.
 *
 *     cargo build --release -p sealegs-c
 *     cc runtime/c/examples/pilot.c -Iruntime/c/include target/release/libsealegs_c.a -lm -o target/pilot
 *     target/pilot
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sealegs.h"

static const double PERIOD = 0.002;

/* In place of motors and sensors: a level robot whose joints go where they are sent. Its gyroscope
 * has a little noise, without which the pilot would take the readings for frozen. */
static void move(SealegsSensors *robot, const SealegsJointCommand *joints, int tick) {
    for (int joint = 0; joint < 12; joint++) {
        double error = joints->positions[joint] - robot->joint_positions[joint];
        robot->joint_velocities[joint] = joints->kp[joint] > 0 ? 50 * error : 0;
        robot->joint_positions[joint] += PERIOD * robot->joint_velocities[joint];
    }
    robot->angular_velocity[0] = 1e-3 * sin(tick);
}

int main(void) {
    char text[256];
    size_t size = sealegs_pilot_size();
    void *memory = malloc(size);
    SealegsPilot *pilot;
    if (sealegs_pilot_init(memory, size, "go2", NULL, &pilot, text, sizeof text)) {
        fprintf(stderr, "%s\n", text);
        return 1;
    }

    SealegsSensors sensors = {
        .size = sizeof sensors,
        .specific_force = {0, 0, 9.81},
        .joint_positions = {0, 1.36, -2.65, 0, 1.36, -2.65, 0, 1.36, -2.65, 0, 1.36, -2.65}};
    SealegsCommand command = {.size = sizeof command, .gait = SEALEGS_GAIT_STAND};
    SealegsPilotOutput output = {.size = sizeof output};

    uint32_t mode = SEALEGS_MODE_PASSIVE;
    SealegsResult result = SEALEGS_OK;
    for (int tick = 0; result == SEALEGS_OK && mode != SEALEGS_MODE_DAMPING; tick++) {
        if (tick == 50) sealegs_pilot_request(pilot, SEALEGS_REQUEST_STAND_UP);
        if (output.estimate.height > 0.15 || tick == 2000) sealegs_pilot_request(pilot, SEALEGS_REQUEST_DAMP);
        result = sealegs_pilot_tick(pilot, tick * PERIOD, &sensors, &command, NULL, &output);
        move(&sensors, &output.joints, tick); /* A real loop sends output.joints, and reads the sensors. */
        if (output.mode != mode) {
            mode = output.mode;
            sealegs_mode_text(mode, text, sizeof text);
            printf("%.2f s: %s, %.2f m above the deck\n", tick * PERIOD, text, output.estimate.height);
        }
    }
    free(memory);
    return result == SEALEGS_OK && output.status == SEALEGS_STATUS_STOP_REQUESTED && output.estimate.height > 0.14 ? 0 : 1;
}
