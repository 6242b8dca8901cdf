/* The light on the sensor: a built-in pattern or the user's image. */
#ifndef CCDTG_SCENARIO_SCENE_H
#define CCDTG_SCENARIO_SCENE_H

#include "scenario/scenario.h"

/* Of the sensor's width and height, with 3 channels and a full scale of 65535. The caller frees it
 * on success. Errors begin with "scene.image" if the image is to blame. The impulse is at
 * (width / 2, height / 2), and `flat` is at full scale. A scene of over a megapixel is a drawn
 * picture, and has no `samples`. */
bool ccdtg_scene_create(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                        struct ccdtg_error *error);

/* Whether its image can be read. A pipe passes untried, since it can be read only once. */
bool ccdtg_scene_check(const struct ccdtg_scenario *scenario, struct ccdtg_error *error);

/* The same from scene.pattern, whatever scene.image says. */
bool ccdtg_scene_create_pattern(const struct ccdtg_scenario *scenario, struct ccdtg_picture *scene,
                                struct ccdtg_error *error);

#endif
