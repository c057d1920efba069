/* The environment, which starts empty. */
#include <errno.h>
#include <rtems/score/apimutex.h>
#include <stdlib.h>
#include <string.h>

typedef struct Variable {
  struct Variable *next;
  char *value;
  char name[];
} Variable;

static Variable *variables;

/* The link that points to the variable, or the empty one at the end of the list. */
static Variable **find(const char *name) {
  Variable **link = &variables;
  while (*link && strcmp((*link)->name, name) != 0) link = &(*link)->next;
  return link;
}

static bool check_name(const char *name) {
  if (name && *name && !strchr(name, '=')) return true;
  errno = EINVAL;
  return false;
}

static void remove_variable(Variable **link) {
  Variable *variable = *link;
  if (!variable) return;
  *link = variable->next;
  free(variable);
}

static int replace_variable(const char *name, const char *value) {
  Variable *variable = malloc(sizeof *variable + strlen(name) + 1 + strlen(value) + 1);
  if (!variable) return -1;
  variable->value = strcpy(stpcpy(variable->name, name) + 1, value);
  remove_variable(find(name));
  variable->next = variables;
  variables = variable;
  return 0;
}

char *getenv(const char *name) {
  _Mutex_recursive_Acquire(&variables);
  Variable *variable = *find(name);
  char *value = variable ? variable->value : NULL;
  _Mutex_recursive_Release(&variables);
  return value;
}

int setenv(const char *name, const char *value, int overwrite) {
  if (!check_name(name)) return -1;
  _Mutex_recursive_Acquire(&variables);
  int result = overwrite || !*find(name) ? replace_variable(name, value) : 0;
  _Mutex_recursive_Release(&variables);
  return result;
}

int unsetenv(const char *name) {
  if (!check_name(name)) return -1;
  _Mutex_recursive_Acquire(&variables);
  remove_variable(find(name));
  _Mutex_recursive_Release(&variables);
  return 0;
}
