package digserver.owlapi;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** One of the server's taxonomies. What it does not list lies between its top and its bottom. */
final class Hierarchy<E> {
    /** Equivalent entities. */
    private static final class Group<E> {
        private final List<E> members = new ArrayList<>(1);
        private final List<Group<E>> parents = new ArrayList<>(1);
        private final List<Group<E>> children = new ArrayList<>(0);
    }

    private final List<Group<E>> groups = new ArrayList<>();
    private final Map<E, Group<E>> places = new HashMap<>();
    private final Group<E> top;
    private final Group<E> bottom;

    Hierarchy(Reply taxonomy, Function<Reply, E> entity, E highest, E lowest) {
        for (Reply synonyms : taxonomy.children) {
            Group<E> group = new Group<>();
            synonyms.children.forEach(member -> group.members.add(entity.apply(member)));
            group.members.forEach(member -> places.put(member, group));
            groups.add(group);
        }
        for (int i = 0; i < groups.size(); i++) {
            for (int parent : taxonomy.children.get(i).numbers("parents")) {
                groups.get(i).parents.add(groups.get(parent));
                groups.get(parent).children.add(groups.get(i));
            }
        }
        top = places.get(highest);
        bottom = places.get(lowest);
    }

    private Group<E> place(E entity) {
        Group<E> group = places.get(entity);
        if (group == null) {
            group = new Group<>();
            group.members.add(entity);
            group.parents.add(top);
            group.children.add(bottom);
        }
        return group;
    }

    List<List<E>> all() {
        return members(groups);
    }

    List<E> equivalents(E entity) {
        return place(entity).members;
    }

    boolean isBottom(E entity) {
        return places.get(entity) == bottom;
    }

    List<List<E>> above(E entity, boolean direct) {
        return reached(place(entity), group -> group.parents, direct);
    }

    List<List<E>> below(E entity, boolean direct) {
        return reached(place(entity), group -> group.children, direct);
    }

    /** The groups of some entities, which are closed upwards, or else only the lowest of them. */
    List<List<E>> closed(Collection<E> entities, boolean lowest) {
        Set<Group<E>> found = new HashSet<>(Set.of(top));
        entities.forEach(entity -> found.add(place(entity)));
        if (lowest) {
            new ArrayList<>(found).forEach(group -> group.parents.forEach(found::remove));
        }
        return members(found);
    }

    private List<List<E>> reached(
            Group<E> start, Function<Group<E>, List<Group<E>>> next, boolean direct) {
        if (direct) {
            return members(next.apply(start));
        }
        Set<Group<E>> found = new HashSet<>();
        Deque<Group<E>> todo = new ArrayDeque<>(List.of(start));
        while (!todo.isEmpty()) {
            next.apply(todo.pop()).stream().filter(found::add).forEach(todo::push);
        }
        return members(found);
    }

    private List<List<E>> members(Collection<Group<E>> some) {
        return some.stream().map(group -> group.members).collect(Collectors.toList());
    }
}
