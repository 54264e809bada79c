namespace Restow.Planner.Api;

/// <param name="Field">Its path in the body, such as <c>windows[0].from</c>.</param>
/// <param name="Problem">Words that follow the path.</param>
internal sealed record FieldProblem(string Field, string Problem);

internal sealed class InvalidBodyException(params IReadOnlyList<FieldProblem> problems) : Exception(string.Join(' ', problems.Select(each => $"{each.Field} {each.Problem}.")))
{
    public Dictionary<string, string[]> ByField => problems.GroupBy(each => each.Field, each => each.Problem).ToDictionary(group => group.Key, group => group.ToArray());

    public static void ThrowIfAny(IEnumerable<FieldProblem> found)
    {
        if (found.ToList() is [_, ..] all)
        {
            throw new InvalidBodyException(all);
        }
    }
}
