using Restow.Contracts;
using Restow.Contracts.Api;

namespace Restow.Planner.Api;

internal static class Paging
{
    public static int Size(int? limit, int byDefault, int atMost) =>
        limit < 1 || limit > atMost ? throw new InputException($"limit must be from 1 to {atMost}.") : limit ?? byDefault;

    /// <param name="found">One more than a page is fetched, to learn whether another follows.</param>
    public static Page<T> Cut<T>(IReadOnlyList<T> found, int size, Func<T, string> cursorOf) =>
        new([.. found.Take(size)], found.Count > size ? cursorOf(found[size - 1]) : null);
}
